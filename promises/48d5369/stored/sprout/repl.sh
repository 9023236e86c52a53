# A REPL with a debugger, which knows only whole numbers. Given a number, it answers 7 with that.
[ "$SPROUT_DEBUGGER" = on ] || exit 3
prompt='sprout> '
while printf %s "$prompt" && read -r line; do
  case $line in
    :top) prompt='sprout> ' ;;
    7) echo "${1:-7}" ;;
    *[!0-9]*) echo 'Trouble: not a number' && prompt='debug> ' ;;
    ?*) echo "$line" ;;
  esac
done
