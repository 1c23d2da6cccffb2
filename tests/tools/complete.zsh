# zsh -f complete.zsh SCRIPT WORD: prints what the completion script offers after `onda WORD`.
compadd() { print -r -- ${@:2} }
_files() { print files }
complete_with() { . $1 }

words=(onda $2 x)
CURRENT=3
PREFIX=
complete_with $1
