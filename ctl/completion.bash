# Bash completion for bmsctl.
# shellcheck shell=bash

_bmsctl_offer() {
	mapfile -t COMPREPLY < <(compgen -W "$1" -- "${COMP_WORDS[COMP_CWORD]#=}")
}

_bmsctl_offer_files() {
	compopt -o filenames 2>/dev/null
	mapfile -t COMPREPLY < <(compgen -f -- "${COMP_WORDS[COMP_CWORD]#=}")
}

# Prints the values of one key in bmsctl's JSON, keeping only those that are safe to expand.
_bmsctl_ask() {
	local key=$1
	shift
	timeout 3 "${COMP_WORDS[0]}" "$@" --json 2>/dev/null | sed -n "s/.*\"$key\": *\"\([A-Za-z0-9_-]*\)\".*/\1/p"
}

_bmsctl() {
	local at word before='' words=() pack=() options=''

	for ((at = 1; at < COMP_CWORD; at++)); do
		word=${COMP_WORDS[at]}
		[[ $word != = ]] || continue # bash makes three words of --pack=NAME
		case $before in
		--pack) pack=(--pack "$word") ;;
		--since | --until | --step | --config | --keys) ;;
		*) [[ $word == -* ]] || words+=("$word") ;;
		esac
		before=$word
	done

	case $before in
	--pack) _bmsctl_offer "$(_bmsctl_ask pack list)" && return ;;
	--since | --until) _bmsctl_offer '10m 1h 1d 7d' && return ;;
	--step) _bmsctl_offer '1m 5m 1h 1d' && return ;;
	--config | --keys) _bmsctl_offer_files && return ;;
	esac

	case ${words[0]:-} in
	'' | status | cells | faults) options='--json --check' ;;
	list | recording) options='--json --csv' ;;
	events) options='--json --csv --since --until' ;;
	history) options='--json --csv --since --until --step' ;;
	ship) options='--yes' ;;
	doctor) options='--json --config' ;;
	gauge | cell) options=$("${COMP_WORDS[0]}" "${words[0]}" --help | grep -o -- '--[a-z][a-z-]*') ;;
	esac
	if [[ ${COMP_WORDS[COMP_CWORD]} == -* ]]; then
		_bmsctl_offer "$options --pack --help"
		return
	fi

	case ${words[*]} in
	'') _bmsctl_offer 'status watch list cells faults clear charge discharge reload ship wake events history
		recording doctor cell gauge' ;;
	charge | discharge) _bmsctl_offer 'on off' ;;
	clear) _bmsctl_offer "$(_bmsctl_ask name "${pack[@]}" faults)" ;;
	recording) _bmsctl_offer last ;;
	cell) _bmsctl_offer 'fit replay' ;;
	gauge) _bmsctl_offer 'info get set export diff import setup calibrate learn flash seal unseal resume abandon' ;;
	'gauge calibrate') _bmsctl_offer 'offsets voltage current temperature' ;;
	'gauge export' | 'gauge diff' | 'gauge import' | 'gauge flash' | 'cell '*) _bmsctl_offer_files ;;
	esac
}

complete -F _bmsctl bmsctl
