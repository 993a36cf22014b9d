#compdef spindrift
# Completion of spindrift for zsh. The command itself says what may come next.

_spindrift() {
    local -a lines candidates ending
    local line help program=${(Q)words[1]} result=1
    lines=("${(@f)$("${program/#\~\//$HOME/}" --complete "${(@Q)words[2,CURRENT-1]}" \
        "${(Q)PREFIX}" 2>/dev/null)}")
    local mode=${lines[1]%%$'\t'*} kept=${lines[1]#*$'\t'}
    for line in "${(@)lines[2,-1]}"; do
        help=${line#*$'\t'}
        candidates+=("${${line%%$'\t'*}//:/\\:}${help:+:$help}")
    done
    [[ $mode == parts ]] && ending=(-S '')
    _describe spindrift candidates "${ending[@]}" && result=0

    [[ -n $kept ]] && compset -P "${(b)kept}"
    case $mode in
    files) _files && result=0 ;;
    folders) _files -/ && result=0 ;;
    esac
    return result
}

# The file may be loaded from fpath, or sourced.
if [[ $funcstack[1] == _spindrift ]]; then
    _spindrift "$@"
else
    compdef _spindrift spindrift
fi
