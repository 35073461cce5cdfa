// A canvas with two labelled axes.

const MARGIN = { left: 62, right: 12, top: 14, bottom: 40 };

function ticks([low, high], most) {
  const least = (high - low) / most;
  const step = [1, 2, 5, 10]
    .map((x) => x * 10 ** Math.floor(Math.log10(least)))
    .find((x) => x >= least);
  const first = Math.ceil(low / step);
  return Array.from(
    { length: Math.floor(high / step + 1e-9) - first + 1 },
    (_, i) => (first + i) * step,
  );
}

const brief = (x) =>
  x >= 1e5 ? x.toExponential(1).replace("e+", "e") : String(Number(x.toPrecision(6)));

export class Axes {
  // Clears the canvas. `across` and `up` each have a `range` and a `label`.
  constructor(canvas, across, up) {
    const [width, height, scale] = [
      canvas.clientWidth,
      canvas.clientHeight,
      window.devicePixelRatio,
    ];
    [canvas.width, canvas.height] = [width * scale, height * scale];
    Object.assign(this, { across: across.range, up: up.range, pen: canvas.getContext("2d") });
    [this.left, this.right, this.top, this.bottom] = [
      MARGIN.left,
      width - MARGIN.right,
      MARGIN.top,
      height - MARGIN.bottom,
    ];
    this.pen.scale(scale, scale);
    this.pen.strokeStyle = "#888";
    this.pen.strokeRect(this.left, this.top, this.right - this.left, this.bottom - this.top);
    for (const x of ticks(across.range, width / 80))
      this.write(brief(x), this.x(x), this.bottom + 11);
    for (const y of ticks(up.range, height / 50))
      this.write(brief(y), this.left - 5, this.y(y), { align: "right" });
    this.write(across.label, (this.left + this.right) / 2, height - 10);
    this.pen.rotate(-Math.PI / 2);
    this.write(up.label, -(this.top + this.bottom) / 2, 8);
    this.pen.rotate(Math.PI / 2);
  }

  x(value) {
    return (
      this.left +
      ((this.right - this.left) * (value - this.across[0])) / (this.across[1] - this.across[0])
    );
  }

  y(value) {
    return (
      this.bottom - ((this.bottom - this.top) * (value - this.up[0])) / (this.up[1] - this.up[0])
    );
  }

  valuesAt(x, y) {
    const inverse = (pixel, from, to, [low, high]) =>
      low + ((high - low) * (pixel - from)) / (to - from);
    return [
      inverse(x, this.left, this.right, this.across),
      inverse(y, this.bottom, this.top, this.up),
    ];
  }

  write(text, x, y, { align = "center", colour = "#333", bold = false, halo = false } = {}) {
    const font = `${bold ? "600 " : ""}13px system-ui, sans-serif`;
    Object.assign(this.pen, { font, textAlign: align, textBaseline: "middle", fillStyle: colour });
    Object.assign(this.pen, { strokeStyle: "#fff", lineWidth: 4, lineJoin: "round" });
    if (halo) this.pen.strokeText(text, x, y);
    this.pen.fillText(text, x, y);
  }

  line(points, colour, width, dashes = []) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.setLineDash(dashes);
    this.pen.beginPath();
    for (const [x, y] of points) this.pen.lineTo(this.x(x), this.y(y));
    this.pen.stroke();
    this.pen.setLineDash([]);
  }

  dot([x, y], colour, radius) {
    Object.assign(this.pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1 });
    this.pen.beginPath();
    this.pen.arc(this.x(x), this.y(y), radius, 0, 2 * Math.PI);
    this.pen.fill();
    this.pen.stroke();
  }
}
