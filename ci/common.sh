# shellcheck shell=bash
# Sourced by the other scripts here: installs what is missing, and sets up MPI for one machine.

REPOSITORY=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
TARGET=$(realpath -m "${CARGO_TARGET_DIR:-$REPOSITORY/target}")
export CARGO_TARGET_DIR=$TARGET

# The release that is installed when there is none, or one older than Cargo.toml's rust-version.
TESTED_RUST=1.95.0

# The exit status of a check that this machine does not allow.
SKIPPED=77

say() { printf '\n==> %s\n' "$*" >&2; }

die() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

# skip TEST REASON: ends a check that this machine does not allow.
skip() {
    local line='**********************************************************************'
    printf '\n%s\n* THE %s TEST WAS SKIPPED: %s\n%s\n\n' "$line" "$1" "$2" "$line" >&2
    exit "$SKIPPED"
}

# wait_for WHAT COMMAND...: polls until the command succeeds.
wait_for() {
    local deadline=$((SECONDS + 180))
    until "${@:2}"; do
        ((SECONDS < deadline)) || die "timed out waiting for $1"
        sleep 0.1
    done
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        die "neither root nor sudo is available; ask an administrator to run: $*"
    fi
}

# Installs those of the named Debian packages that are missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        say "This is not Debian or Ubuntu, so install the equivalents yourself: $*"
        return
    fi
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "Installing ${missing[*]}"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    # One broken source in the list need not stop the installation.
    as_root "${apt[@]}" update || say "apt-get update failed; trying the lists that are there"
    as_root "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

rust_is_recent() {
    local needed found
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$REPOSITORY/Cargo.toml")
    found=$(cargo --version 2>/dev/null | cut -d' ' -f2)
    [[ -n $found ]] && printf '%s\n' "$needed" "$found" | sort --check=quiet --version-sort
}

# Finds or installs a recent Rust. The user's default toolchain and shell profile stay as they are.
install_rust() {
    rust_is_recent && return
    export PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    hash -r
    rust_is_recent && return
    say "Installing Rust $TESTED_RUST with rustup"
    if ! command -v rustup >/dev/null; then
        install_packages curl ca-certificates
        curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs |
            RUSTUP_INIT_SKIP_PATH_CHECK=yes sh -s -- -y --no-modify-path --profile minimal \
                --default-toolchain "$TESTED_RUST"
    fi
    rustup toolchain install "$TESTED_RUST" --profile minimal --no-self-update
    export RUSTUP_TOOLCHAIN=$TESTED_RUST
    hash -r
    rust_is_recent || die "$(command -v cargo) is too old, even after installing Rust $TESTED_RUST"
}

install_build_tools() {
    install_packages build-essential pkg-config libclang-dev \
        libopenmpi-dev openmpi-bin libhdf5-openmpi-dev
    install_rust

    # Where a serial HDF5 or another MPI is the system's default, name the pair just installed.
    local parallel=(/usr/lib/*/hdf5/openmpi)
    if [[ -z ${HDF5_DIR:-} && -d ${parallel[0]} ]]; then
        [[ $(pkg-config --cflags hdf5 2>/dev/null) == *openmpi* ]] || export HDF5_DIR=${parallel[0]}
        [[ $(realpath /usr/bin/mpicc) != *mpich* ]] || export MPICC=mpicc.openmpi
    fi
}

# Lets Open MPI run more ranks than cores, also as root, with no traffic leaving the machine.
use_local_mpi() {
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo UCX_TLS=self,sm
    export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
    export OMPI_MCA_rmaps_base_oversubscribe=1
    export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    # Containers forbid the single-copy mechanism, and there is no ssh to find on one machine.
    export OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_plm_rsh_agent=false
}
