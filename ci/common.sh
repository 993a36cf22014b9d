# shellcheck shell=bash
# What the scripts in ci/ share. It moves to the top of the project.
set -euo pipefail
CDPATH='' cd -- "$(dirname "${BASH_SOURCE[0]}")/.."

# With relative paths, a copy of the project in another place finds the same objects in ccache.
if command -v ccache >/dev/null; then
    export CMAKE_C_COMPILER_LAUNCHER=ccache CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR=$PWD
fi

# configure FOLDER [CMAKE OPTION]...
configure() {
    local folder=$1 generator=(-G Ninja)
    shift
    if [[ -f $folder/CMakeCache.txt ]]; then
        # CMake refuses a cache that was made before the project was moved or copied.
        if grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$PWD" "$folder/CMakeCache.txt"; then
            generator=()
        else
            rm -rf "$folder/CMakeCache.txt" "$folder/CMakeFiles"
        fi
    fi
    cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >/dev/null
}

# build FOLDER TARGET shows the compiler's output only if it fails.
build() {
    echo "Building in $1"
    cmake --build "$1" --target "$2" --parallel "$(nproc)" >"$1/build.log" 2>&1 || {
        cat "$1/build.log" >&2
        return 1
    }
}
