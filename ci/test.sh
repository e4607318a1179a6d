#!/usr/bin/env bash
# Installs what is missing and runs every check, or those named: ci/test.sh [CHECK]...
# All checks share one build, in the dev profile. VENV names the Python environment (.venv).
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
cd "$REPOSITORY"

FULL_RUN=(format clippy doc shell rust demo python_lint validate_and_python hosts slurm install)
CHECKS=("${FULL_RUN[@]}" validate python)
VENV=$(realpath -m "${VENV:-.venv}")
export SPLITMHD=$TARGET/debug/splitmhd

# Every target in one go, since cargo would otherwise build dependencies with other features.
build() { cargo test --workspace --locked --no-run --quiet; }

need_component() {
    cargo "$1" --version >/dev/null 2>&1 || rustup component add "$2"
}

need_python() {
    cmp --silent ci/requirements.txt "$VENV/requirements.txt" && return
    install_packages python3 python3-venv
    [[ -x $VENV/bin/pip ]] || python3 -m venv "$VENV"
    "$VENV/bin/pip" install --quiet --disable-pip-version-check --no-compile -r ci/requirements.txt
    cp ci/requirements.txt "$VENV"
}

check_format() {
    need_component fmt rustfmt
    cargo fmt --all --check
}

check_clippy() {
    need_component clippy clippy
    cargo clippy --workspace --all-targets --locked --quiet -- -D warnings
}

check_doc() {
    RUSTDOCFLAGS='-D warnings' cargo doc --workspace --lib --no-deps --document-private-items --locked --quiet
}

check_shell() {
    install_packages shellcheck
    shellcheck --external-sources .ci/run ci/*.sh job-scripts/{*.sh,*.sbatch,submit}
}

check_rust() {
    install_packages strace
    cargo test --workspace --locked --no-fail-fast
}

check_validate() {
    build
    "$SPLITMHD" validate --quick --out "$scratch/validation"
}

check_demo() {
    build
    DEMO_OUT=$scratch/demo ci/demo.sh --set 'grid.cells=[64,64]'
    test -s "$scratch/demo/explosion.png"
}

check_python_lint() {
    need_python
    "$VENV/bin/ruff" check --no-cache python tests/python
    "$VENV/bin/ruff" format --no-cache --check python tests/python
    "$VENV/bin/mypy" --cache-dir "$TARGET/mypy" --config-file python/pyproject.toml python/src
}

# The Python package as pip installs it, the readers, the tutorials and the example crate.
check_python() {
    need_python
    build
    "$VENV/bin/pip" install --quiet --disable-pip-version-check --force-reinstall --no-deps ./python
    "$VENV/bin/pytest" tests/python
}

# The Python tests leave cores idle, which the validation can use.
check_validate_and_python() {
    build
    check_validate >"$scratch/validate.log" 2>&1 &
    local validation=$! status=0
    check_python &
    wait $! || status=1
    wait "$validation" || status=1
    cat "$scratch/validate.log"
    return "$status"
}

check_hosts() {
    build
    ci/hosts.sh
}

check_slurm() {
    build
    ci/slurm.sh
}

check_install() { ci/install.sh; }

for check; do
    [[ " ${CHECKS[*]} " == *" $check "* ]] || die "no check '$check'; there are: ${CHECKS[*]}"
done
(($#)) || set -- "${FULL_RUN[@]}"

install_build_tools
use_local_mpi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

passed=0 failed=0 skipped=0 report=
for check; do
    say "$check"
    began=$SECONDS
    # A subshell in an `if` or before `||` would ignore errors inside it.
    set +e
    (
        set -e
        "check_$check"
    )
    status=$?
    set -e
    case $status in
        0) verdict=passed passed=$((passed + 1)) ;;
        "$SKIPPED") verdict='SKIPPED: see above' skipped=$((skipped + 1)) ;;
        *) verdict=FAILED failed=$((failed + 1)) ;;
    esac
    report+=$(printf '%-20s %4d s  %s' "$check" $((SECONDS - began)) "$verdict")$'\n'
done
printf '\n%schecks: %d passed, %d failed, %d skipped\n' "$report" "$passed" "$failed" "$skipped"
((failed == 0))
