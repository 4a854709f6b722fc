#!/usr/bin/env bash
# Runs a command in one of the project's environments, first installing whatever that environment lacks.
#
#   scripts/env.sh ENVIRONMENT [COMMAND...]        e.g. scripts/env.sh qgis344 python3 -m pytest tests/ui
#
#   system    this machine's QGIS and Python packages, with the test tools and linters
#   qgis340   QGIS 3.40 in a Debian 13 root
#   qgis344   QGIS 3.44 in a root of Debian's testing distribution, forky
#   pypi      the newest releases of the library's dependencies on that root's Python, without QGIS
#   bench     current releases of those dependencies with spopt, without QGIS
#   windows   a Windows Python with numpy 1.26 under Wine, without QGIS. Needs micromamba and x86-64
#
# Environments are kept in $PCENTER_CACHE (default ~/.cache/pcenter); deleting that folder is safe.
# Needs Debian or Ubuntu, and root or sudo.
set -euo pipefail

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${PCENTER_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/pcenter}
packages=(
    qgis python3-qgis python3-numpy python3-scipy python3-shapely python3-pyproj python3-pulp coinor-cbc
    python3-pil python3-venv xvfb xauth xdotool fonts-dejavu-core git
)

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Two environments may be built at once, and apt fails where it could wait.
apt_get() {
    as_root flock "$cache/apt.lock" env DEBIAN_FRONTEND=noninteractive apt-get -y -qq "$@"
}

apt_install() {
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "This script installs with apt, so it needs Debian or Ubuntu. See docs/installing.md." >&2
        exit 1
    fi
    echo "Installing ${missing[*]}"
    apt_get update
    apt_get install --no-install-recommends "${missing[@]}"
}

# once NAME STAMP COMMAND...: runs the command unless it last succeeded under this name with this stamp.
once() {
    local file=$cache/$1.stamp stamp=$2
    shift 2
    exec 9>"$file.lock"
    flock 9
    if [ "$(cat "$file" 2>/dev/null)" != "$stamp" ]; then
        rm -f "$file"
        "$@" 9>&-
        echo "$stamp" >"$file"
    fi
    exec 9>&-
}

requirements() {
    cat "$checkout/scripts/requirements/test.txt" ${1:+"$checkout/scripts/requirements/$1.txt"}
}

# Debian's pyproj looks for its data under the Python prefix. A wheel of it prefers its own copy.
link_proj_data() {
    mkdir -p "$1/share"
    ln -s /usr/share/proj "$1/share/proj"
}

# PyQGIS belongs to the distribution's own Python, which may not be the first on PATH.
build_venv() {
    local name=$1
    shift
    echo "Setting up the $name environment in $cache"
    /usr/bin/python3 -m venv --clear "$@" "$cache/$name"
    link_proj_data "$cache/$name"
    requirements "$name" >"$cache/$name/requirements.txt"
    "$cache/$name/bin/python3" -m pip install --quiet --upgrade -r "$cache/$name/requirements.txt"
}

prepare_venv() {
    apt_install "${packages[@]}"
    once "$1" "$(/usr/bin/python3 --version; requirements "$1")" build_venv "$@"
}

# in_root USER VENV COMMAND...: the mounts live in a private namespace, so they end with the command.
in_root() {
    local user=$1 venv=$2
    shift 2
    as_root unshare --mount bash -ec '
        root=$1 checkout=$2 user=$3
        shift 3
        mkdir -p "$root/checkout"
        mount --bind "$checkout" "$root/checkout"
        mount --bind /tmp "$root/tmp"
        mount --rbind /dev "$root/dev"
        mount -t proc proc "$root/proc"
        mount -t tmpfs home "$root/home"
        exec chroot --userspec="$user" "$root" env --chdir=/checkout "$@"
    ' in_root "$root" "$checkout" "$user" \
        HOME=/home TMPDIR=/tmp LANG=C.UTF-8 LC_ALL=C.UTF-8 PATH="${venv:+$venv/bin:}/usr/sbin:/usr/bin" "$@"
}

bootstrap_root() {
    local mirror
    apt_install debootstrap debian-archive-keyring
    apt_get update
    # On Ubuntu there is no such mirror, and debootstrap takes its own default.
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | sed -n 1p)
    echo "Building a Debian $suite root in $root"
    as_root rm -rf --one-file-system "$root"
    rm -f "$cache/$suite"-*.stamp
    as_root debootstrap --variant=minbase trixie "$root" ${mirror:+"$mirror"} >/dev/null
    # An older debootstrap knows neither the testing distribution nor its keys, so that is reached by upgrading.
    as_root sed -i "s/ trixie / $suite /" "$root/etc/apt/sources.list"
}

root_apt() {
    in_root 0:0 "" DEBIAN_FRONTEND=noninteractive apt-get -y -qq --no-install-recommends \
        -o Acquire::Retries=3 -o Dpkg::Options::=--force-unsafe-io -o Dpkg::Use-Pty=0 "$@" >/dev/null
}

install_root_packages() {
    echo "Installing QGIS in $root"
    # The root uses this machine's mirror, so it follows this machine's rule on the age of that mirror's lists.
    apt-config dump Acquire::Check-Valid-Until | as_root tee "$root/etc/apt/apt.conf.d/50host" >/dev/null
    root_apt update
    root_apt dist-upgrade
    root_apt install "${packages[@]}"
    root_apt clean
}

# pip runs outside the root, where this machine's index settings and certificates apply.
build_root_venv() {
    local name=$1 extra=$2 venv=$root/opt/$1
    shift 2
    echo "Setting up the $name environment in $root"
    in_root 0:0 "" python3 -m venv --clear --without-pip "$@" "/opt/$name"
    as_root chown -R "$(id -u):$(id -g)" "$venv"
    link_proj_data "$venv"
    requirements "$extra" >"$venv/requirements.txt"
    "$cache/system/bin/python3" -m pip install --quiet --no-compile --no-warn-conflicts --only-binary=:all: \
        --python-version "$root_python" --target "$venv/lib/python$root_python/site-packages" \
        -r "$venv/requirements.txt"
    in_root 0:0 "/opt/$name" python3 -m compileall -qq -j 0 "/opt/$name/lib"
}

# prepare_root SUITE: sets the root that in_root enters, and the version of its Python.
prepare_root() {
    suite=$1 root=$cache/$1
    prepare_venv system --system-site-packages
    once "$suite" "$suite" bootstrap_root
    once "$suite-packages" "${packages[*]}" install_root_packages
    root_python=$(in_root 0:0 "" python3 -c 'import sysconfig; print(sysconfig.get_python_version())')
}

# Wine shows this machine's files as drive Z.
windows_path() {
    echo "Z:${1//\//\\}"
}

under_wine() {
    local home=$cache/windows
    # numpy needs Microsoft's C runtime, which comes with the Python. Wine must not fetch Mono or Gecko, nor
    # wait in its debugger after a crash. A Windows Python cannot start on a terminal or a file, only on pipes.
    # Nothing here comes compiled, so without a cache of bytecode each child process would compile SciPy again.
    WINEPREFIX=$home/wine WINEDEBUG=-all WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml,winedbg.exe=d' \
        WINEPATH="$(windows_path "$home/python");$(windows_path "$home/python/Library/bin")" \
        PYTHONDONTWRITEBYTECODE='' PYTHONPYCACHEPREFIX=$(windows_path "$home/bytecode") PYTHONIOENCODING=utf-8 \
        wine "$@" </dev/null 2>&1 | cat
}

build_windows() {
    local home=$cache/windows version=3.10
    if [ "$(uname -m)" != x86_64 ] || ! command -v micromamba >/dev/null; then
        echo "The windows environment needs an x86-64 machine, and micromamba on PATH to fetch a Windows" \
            "Python from conda-forge. See docs/installing.md." >&2
        exit 1
    fi
    apt_install wine wine64
    echo "Setting up the windows environment in $home"
    rm -rf "$home"
    micromamba create --quiet --yes --prefix "$home/python" --platform win-64 --channel conda-forge "python=$version"
    # micromamba lays pip out as on Linux, and Wine would take that lib for Python's own Lib.
    rm -rf "$home/python/lib"
    "$cache/system/bin/python3" -m pip install --quiet --no-compile --no-warn-conflicts --only-binary=:all: \
        --platform win_amd64 --python-version "$version" --target "$home/python/Lib/site-packages" \
        -r "$checkout/scripts/requirements/windows.txt"
    under_wine winecfg -v win10
}

environment=${1:-}
[ $# -eq 0 ] || shift
mkdir -p "$cache"
case $environment in
    system) prepare_venv system --system-site-packages ;;
    bench) prepare_venv bench ;;
    qgis340)
        prepare_root trixie
        once trixie-qgis340 "$(requirements)" build_root_venv qgis340 "" --system-site-packages
        ;;
    qgis344)
        prepare_root forky
        once forky-qgis344 "$root_python $(requirements)" build_root_venv qgis344 "" --system-site-packages
        version=$(in_root 0:0 "" dpkg-query -W -f '${Version}' qgis)
        [[ $version == *3.44.* ]] || echo "Warning: Debian's testing has moved on. This is QGIS $version, not 3.44."
        ;;
    pypi)
        prepare_root forky
        once forky-pypi "$root_python $(date +%F; requirements pypi)" build_root_venv pypi pypi
        ;;
    windows)
        prepare_venv system --system-site-packages
        once windows "$(cat "$checkout/scripts/requirements/windows.txt")" build_windows
        ;;
    *)
        sed -n '2,/^set /s/^# \?//p' "${BASH_SOURCE[0]}" >&2
        exit 2
        ;;
esac >&2

[ $# -gt 0 ] || exit 0
case $environment in
    system | bench) cd "$checkout" && PATH=$cache/$environment/bin:$PATH exec "$@" ;;
    windows) cd "$checkout" && under_wine "$@" ;;
    *) in_root "$(id -u):$(id -g)" "/opt/$environment" "$@" ;;
esac
