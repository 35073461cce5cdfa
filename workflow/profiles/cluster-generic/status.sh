#!/bin/sh
# Without a status command, Snakemake would wait for ever on a job that the scheduler has killed.
state=$(squeue --noheader --states=all --format=%T --jobs="$1" 2>/dev/null)
# The queue forgets a job some minutes after its end.
[ -n "$state" ] || state=$(sacct --noheader --allocations --parsable2 --format=State --jobs="$1" 2>/dev/null)
case "$state" in
    COMPLETED) echo success ;;
    BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
    *) echo running ;;
esac
