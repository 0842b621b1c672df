# What `run` and `lint` share. They set `bench` to this folder.
# shellcheck shell=bash

GALRUN_BENCH_CACHE=$(realpath -m "${GALRUN_BENCH_CACHE:-${bench:?}/.cache}")
export GALRUN_BENCH_CACHE

# ensure_venv FOLDER REQUIREMENTS: installs only when the requirements have changed.
ensure_venv() {
    if ! cmp -s "$2" "$1/installed.txt"; then
        echo "installing $2 into $1" >&2
        python3 -m venv "$1"
        "$1/bin/pip" install --quiet --disable-pip-version-check --requirement "$2" >&2
        cp "$2" "$1/installed.txt"
    fi
}
