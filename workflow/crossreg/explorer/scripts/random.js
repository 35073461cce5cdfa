// Random numbers that a seed and the number of a run determine: the generator xoshiro128**.

function scramble(value) {
  let x = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

const rotate = (x, bits) => (x << bits) | (x >>> (32 - bits));

// Returns a function whose values are uniform between 0 and 1, and never at an end.
export function randomNumbers(seed, run) {
  const s = Int32Array.from([1, 2, 3, 4], (i) => scramble(scramble(seed + i * 0x9e3779b9) + run));
  return () => {
    const result = Math.imul(rotate(Math.imul(s[1], 5), 7), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 11);
    return ((result >>> 0) + 0.5) / 2 ** 32;
  };
}
