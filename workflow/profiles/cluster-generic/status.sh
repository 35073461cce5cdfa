#!/bin/sh
# Without a status command, Snakemake would wait for ever on a job that the scheduler has killed.
# `sbatch --parsable` prints "id" or "id;cluster".
id=${1%%;*}
case $1 in
    *\;*) set -- --clusters="${1#*;}" ;;
    *) set -- ;;
esac

for pause in 0 1 2 4 8; do
    sleep "$pause"
    state=$(squeue "$@" --noheader --states=all --format=%T --jobs="$id" 2>/dev/null | grep -v '^CLUSTER:' | head -n 1)
    # The queue forgets a job some minutes after its end.
    [ -n "$state" ] || state=$(sacct "$@" --noheader --allocations --parsable2 --format=State --jobs="$id" 2>/dev/null | tail -n 1)
    [ -z "$state" ] || break
done
case "$state" in
    "")
        echo "Neither squeue nor sacct knows the job $id, so it counts as failed." >&2
        echo failed
        ;;
    COMPLETED) echo success ;;
    BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
    *) echo running ;;
esac
