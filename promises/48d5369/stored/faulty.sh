# fe, except that `(and)` never ends, `(or)` is an error and `(do)` is 1.
while IFS= read -r line; do
  case $line in
    '(and)') exec sleep 600 ;;
    '(or)') echo '(car 1)' ;;
    '(do)') echo 1 ;;
    *) printf '%s\n' "$line" ;;
  esac
done | lispec repl
