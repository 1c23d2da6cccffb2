# shellcheck shell=bash
# Completion for bash. onda lists the candidates; an empty line asks for file names too.
_onda() {
    local word=$2 previous=$3 line
    if [[ $word == -* ]]; then
        previous=-
    elif [[ $previous == - ]]; then
        previous="file"
    fi
    COMPREPLY=()
    while IFS= read -r line; do
        if [[ -z $line ]]; then
            compopt -o filenames 2>/dev/null
            mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$word")
        elif [[ $line == "$word"* ]]; then
            COMPREPLY+=("$line")
        fi
    done < <(SOX_OPTS='' onda --complete="$previous")
}
complete -F _onda onda
