# shellcheck shell=bash
# ci/test's checks of what is installed and packaged. It sets `scratch`, and has `check` and `skip`.
# Each runs in a subshell that stops at the first failure.

prefix="${scratch:?}/a prefix"
strict=(-Wall -Wextra -Wpedantic -Werror)
tiny=(liquid.spacing 0.1 frames 2 render.size 48x27)

library_folder() {
    dirname "$(find "$1" -name libspindrift.so)"
}

installs_and_can_be_moved() {
    cmake --install build --prefix "$scratch/first place" >/dev/null
    mv "$scratch/first place" "$prefix"
    ldd "$prefix/bin/spindrift" | grep -F "libspindrift.so.0 => $prefix/" >/dev/null
    "$prefix/bin/spindrift" scenes | grep dam-break >/dev/null
}

exports_what_the_header_declares() {
    local declared exported
    declared=$(cc -E -P "$prefix/include/spindrift.h" | tr '\n' ' ' |
        grep -oP 'visibility\("default"\)\)\)[^(]*\b\Kspindrift_\w+(?=\()' | sort)
    exported=$(nm -D --defined-only "$(library_folder "$prefix")/libspindrift.so" | grep -v ' A ')
    diff <(echo "$declared") <(sed -nE 's/.* (.*)@@SPINDRIFT_[0-9.]+$/\1/p; t; p' <<<"$exported" | sort)
}

# The example's counts must be those in the archive, as h5py reads it.
expect_whitewater() {
    "$1" "$scratch/fed" >"$scratch/fed.txt"
    /usr/bin/python3 - "$scratch/fed" <<'END' | diff - "$scratch/fed.txt"
import sys, h5py
for number in range(1, 7):
    with h5py.File(f"{sys.argv[1]}/whitewater/whitewater.{number:04}.hdf") as frame:
        heights = frame["position"][:, 1]
    print(f"frame {number}: {len(heights)} whitewater particles, up to {heights.max(initial=0):.3f} m")
assert len(heights) > 0
END
}

expect_pictures() {
    rm -rf "$scratch/shot"
    "$1" dam-break "$scratch/shot" "${tiny[@]}" | grep -x 'render: frames 1 to 2' >/dev/null
    "$prefix/bin/spindrift" verify "$scratch/shot" >/dev/null
}

examples_build_with_pkg_config() {
    local examples=$prefix/share/doc/spindrift/examples flags
    LD_LIBRARY_PATH=$(library_folder "$prefix")
    export LD_LIBRARY_PATH PKG_CONFIG_PATH=$LD_LIBRARY_PATH/pkgconfig
    [[ "spindrift $(pkg-config --modversion spindrift)" == $("$prefix/bin/spindrift" --version) ]]
    # shellcheck disable=SC2162 # pkg-config puts a backslash before a space
    read -a flags < <(pkg-config --cflags --libs spindrift)
    cc -std=c99 "${strict[@]}" "$examples/run_scene.c" "${flags[@]}" -o "$scratch/run_scene"
    c++ -std=c++11 "${strict[@]}" -x c++ "$examples/feed_particles.c" "${flags[@]}" -o "$scratch/feed"
    expect_pictures "$scratch/run_scene"
    expect_whitewater "$scratch/feed"
}

examples_build_with_cmake() {
    local examples=$prefix/share/doc/spindrift/examples built=$scratch/examples
    cmake -G Ninja -S "$examples" -B "$built" "-DCMAKE_PREFIX_PATH=$prefix" \
        "-DCMAKE_C_FLAGS=${strict[*]}" >/dev/null
    cmake --build "$built" >"$built/log" || { cat "$built/log" && false; }
    expect_whitewater "$built/feed_particles"
    c++ -std=c++11 "${strict[@]}" -x c++ -fsyntax-only "-I$prefix/include" "$examples/run_scene.c"
}

cmake_refuses_a_newer_version() {
    mkdir "$scratch/newer"
    printf '%s\n' 'cmake_minimum_required(VERSION 3.18)' 'project(newer C)' \
        'find_package(Spindrift 0.999 REQUIRED)' >"$scratch/newer/CMakeLists.txt"
    cmake -G Ninja -S "$scratch/newer" -B "$scratch/newer/build" "-DCMAKE_PREFIX_PATH=$prefix" \
        &>"$scratch/newer/log" && return 1
    grep -q 'considered but not accepted' "$scratch/newer/log"
}

# with_python SCRIPT ARGUMENT... runs one of this folder on the installed copy.
with_python() {
    /usr/bin/python3 -B "tests/package/$1" "$prefix" "${@:2}"
}

check_installed() {
    check installs_and_can_be_moved
    check exports_what_the_header_declares
    check with_python interface.py
    check examples_build_with_pkg_config
    check examples_build_with_cmake
    check cmake_refuses_a_newer_version
    check with_python man_page.py
    check with_python schema.py "$scratch/shot/scene.yaml" "$scratch/fed/scene.yaml"
    check with_python completion.py
}

# ---- Packages. These need no root, and write only below `scratch`.

made=$scratch/made

packages_build_from_a_clone() {
    local clone=$scratch/clone warnings
    warnings=$(sed -n 's/^SPINDRIFT_WERROR:BOOL=//p' build/CMakeCache.txt) # as in ccache
    git -c advice.detachedHead=false clone --quiet "file://$PWD" "$clone"
    export CCACHE_READONLY=1 CCACHE_NOSTATS=1 CCACHE_TEMPDIR=$scratch
    "$clone/ci/package" "-DSPINDRIFT_WERROR=$warnings" >/dev/null
    mv "$clone/out/packages" "$made"
    cmake --install "$clone/build-package" --prefix "$made/from source" >/dev/null
    rm -rf "$clone"
}

# runs_the_main_job PREFIX
runs_the_main_job() {
    local shot
    shot=$(mktemp -d -p "$made")
    cd "$shot" || return
    ldd "$1/bin/spindrift" | grep -F "libspindrift.so.0 => $1/" >/dev/null
    XDG_CACHE_HOME=$made/cache "$1/bin/spindrift" run dam-break -o shot --quiet --frames 1-12 \
        --set liquid.spacing=0.05 --set render.size=160x90
    "$1/bin/spindrift" verify shot >/dev/null
    /usr/bin/python3 - <<'END'
import h5py
from PIL import Image, ImageChops
first, last = (Image.open(f"shot/render/render.{n:04}.png").convert("RGB") for n in (1, 12))
assert last.size == (160, 90) and len(set(last.getdata())) > 100, "the picture is blank"
assert ImageChops.difference(first, last).getbbox(), "nothing moves"
assert len(h5py.File("shot/whitewater/whitewater.0012.hdf")["position"]) > 0, "no whitewater"
END
}

tarball_runs_where_it_is_unpacked() {
    mkdir "$made/any where"
    tar -xzf "$made"/spindrift-*.tar.gz -C "$made/any where" --strip-components=1
    runs_the_main_job "$made/any where"
}

deb_installs_runs_and_goes() {
    local root=$made/root file
    # The root has no other packages: the machine's own stand in, and apt judges them below.
    local dpkg=(env "PATH=$PATH:/usr/sbin:/sbin" dpkg "--root=$root" "--log=$made/dpkg.log"
        '--force-not-root,depends' '--path-include=*')
    mkdir -p "$root"/var/lib/dpkg/{info,updates}
    touch "$root/var/lib/dpkg/status"
    "${dpkg[@]}" --install "$made"/spindrift_*.deb &>"$made/log" || { cat "$made/log" && false; }
    for file in man/man1/spindrift.1.gz doc/spindrift/copyright spindrift/scene.schema.json \
        bash-completion/completions/spindrift zsh/vendor-completions/_spindrift; do
        [[ -s $root/usr/share/$file ]]
    done
    grep -qx 'activate-noawait ldconfig' "$root/var/lib/dpkg/info/spindrift.triggers"
    (runs_the_main_job "$root/usr")
    "${dpkg[@]}" --purge spindrift >/dev/null
    [[ ! -e $root/usr ]]
}

# As on a machine with nothing installed, where apt must bring a driver and each library.
apt_meets_the_dependencies() {
    local plan library owner
    plan=$(apt-get --simulate --no-install-recommends -o Dir::State::status=/dev/null \
        -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache= -o Dir::Log::Planner= \
        install "$made"/spindrift_*.deb)
    grep -q '^Inst pocl-opencl-icd ' <<<"$plan"
    readelf -d "$(library_folder "$made/from source")/libspindrift.so" |
        sed -n 's/.*NEEDED.*\[\(.*\)\]/\1/p' >"$made/needed"
    grep -q libOpenCL "$made/needed"
    while read -r library; do
        owner=$(dpkg-query --search "*/$library" | sed 's/:.*//' | paste -sd '|')
        grep -qE "^Inst (${owner//+/\\+}) " <<<"$plan" || { echo "nothing brings $library" && false; }
    done <"$made/needed"
}

check_packages() {
    if ! git rev-parse --verify --quiet HEAD &>/dev/null || [[ ! -e .git ]]; then
        skip "the packages, which are built from a clone: this is no git repository"
        return
    fi
    check packages_build_from_a_clone
    check runs_the_main_job "$made/from source"
    check tarball_runs_where_it_is_unpacked
    if ! command -v dpkg-shlibdeps >/dev/null; then
        skip "the .deb: there is no dpkg"
        return
    fi
    check deb_installs_runs_and_goes
    if compgen -G '/var/lib/apt/lists/*Packages*' >/dev/null; then
        check apt_meets_the_dependencies
    else
        skip "the .deb's dependencies: apt has no package lists; run apt-get update"
    fi
}
