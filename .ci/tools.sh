# shellcheck shell=bash
# Programs from conda-forge, for the scripts that set `packages` and source this.

# Maven and Gradle stay on the system's JDK, which trusts the system's certificates.
keep_jdk() {
    JAVA_HOME=${JAVA_HOME:-$(dirname "$(dirname "$(realpath "$(command -v javac)")")")}
    export JAVA_HOME
}

provide_tools() {
    local versions tools
    versions=$(cksum <<<"${packages[*]:?}")
    tools=${XDG_CACHE_HOME:-$HOME/.cache}/rcc/tools-${versions%% *}
    if [[ ! -e $tools/complete ]] && command -v micromamba >/dev/null; then
        rm -rf "$tools"
        micromamba create --quiet --yes --prefix "$tools" --override-channels --channel conda-forge "${packages[@]}"
        touch "$tools/complete"
    fi
    # First, because code-server needs the Node.js that came with it.
    PATH=$tools/bin:$PATH
}

need() {
    for program in "$@"; do
        command -v "$program" >/dev/null && continue
        echo "$program is missing. Install micromamba, or put these on PATH: ${packages[*]}" >&2
        exit 2
    done
}
