#!/bin/sh
# Each argument is "id" or "id;cluster", and all are on one cluster.
case $1 in
    *\;*) cluster=--clusters=${1#*;} ;;
    *) cluster= ;;
esac
for job; do
    shift
    set -- "$@" "${job%%;*}"
done
exec scancel ${cluster:+"$cluster"} "$@"
