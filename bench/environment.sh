# What `run` and `check` share. They set `bench` to this folder.
# shellcheck shell=bash

GALRUN_BENCH_CACHE=$(realpath -m "${GALRUN_BENCH_CACHE:-${bench:?}/.cache}")
export GALRUN_BENCH_CACHE

# ensure_venv FOLDER REQUIREMENTS...: installs only when the requirements have changed.
ensure_venv() {
    local venv=$1
    shift
    if ! cat "$@" | cmp -s - "$venv/installed.txt"; then
        echo "installing Python packages into $venv" >&2
        python3 -m venv "$venv"
        "$venv/bin/pip" install --quiet --disable-pip-version-check "${@/#/--requirement=}" >&2
        cat "$@" >"$venv/installed.txt"
    fi
}
