# shellcheck shell=bash
# Sourced from the repository's root. Installs what a build needs on Debian, and points cargo at
# the official Z3 from its PyPI wheel. Without this, cargo links the system's Z3.

Z3_VERSION=5.4.2.0
Z3_FOLDER=$PWD/target/z3-$Z3_VERSION

install_packages() {
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian. Going on as if these were installed: ${missing[*]}" >&2
        return 0
    fi
    echo "Installing ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Unpacks Python packages into a folder, which appears only once it is complete.
install_wheels() {
    local folder=$1
    shift
    [[ -d $folder ]] && return 0
    python3 -m pip --version >/dev/null 2>&1 || install_packages python3-pip
    rm -rf "$folder.partial"
    python3 -m pip install --quiet --disable-pip-version-check --root-user-action ignore \
        --only-binary :all: --target "$folder.partial" "$@" >&2
    mv "$folder.partial" "$folder"
}

install_packages build-essential gcc-multilib
install_wheels "$Z3_FOLDER" --no-deps "z3-solver==$Z3_VERSION"

export Z3_NO_PKG_CONFIG=1
export Z3_SYS_Z3_VERSION=${Z3_VERSION%.*}
export Z3_LIBRARY_PATH_OVERRIDE=$Z3_FOLDER/z3/lib
# For the tests of the other crates; the binary finds the library by itself.
export LD_LIBRARY_PATH=$Z3_LIBRARY_PATH_OVERRIDE${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
