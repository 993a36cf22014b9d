# Completion of spindrift for bash. The command itself says what may come next.
# shellcheck shell=bash

_spindrift() {
    local line=${COMP_LINE:0:COMP_POINT} words=() piece
    # Bash splits words at = and :, so join again what no blank parts.
    for piece in "${COMP_WORDS[@]:0:COMP_CWORD+1}"; do
        if [[ $line == [[:blank:]]* || ${#words[@]} == 0 ]]; then
            words+=('')
            line=${line#"${line%%[![:blank:]]*}"}
        fi
        words[-1]+=${line:0:${#piece}}
        line=${line:${#piece}}
    done
    words=("${words[@]//[\\\'\"]/}")

    # Bash replaces only $2, which is the end of the last word.
    local end=${2//[\\\'\"]/} mode candidate
    local kept=$((${#words[-1]} - ${#end}))
    COMPREPLY=()
    {
        read -r mode _
        while IFS=$'\t' read -r candidate _; do
            COMPREPLY+=("${candidate:kept}")
        done
    } < <("${1/#\~\//$HOME/}" --complete "${words[@]:1}" 2>/dev/null)

    case $mode in
    parts) compopt -o nospace ;;
    files | folders)
        local action=file
        [[ $mode == files ]] || action=directory
        compopt -o filenames
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -A $action -- "$2")
        ;;
    esac
}

complete -F _spindrift spindrift
