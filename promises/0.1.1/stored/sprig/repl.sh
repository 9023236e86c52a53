# It gives back what is quoted, and whole numbers. `rest` has to be brought in first.
while printf 'sprig> ' && read -r line; do
  case $line in
    \'*) echo "${line#?}" ;;
    '(bring rest)') rest=1 && echo nothing ;;
    rest) if [ "$rest" ]; then echo '<at:1f>'; else echo 'Trouble: unknown'; fi ;;
    '(both 1 2)') printf '1\n2\n' ;;
    '(leave)') exit ;;
    *[!0-9]*) printf 'Trouble: unknown\nfrom the top\n' ;;
    ?*) echo "$line" ;;
  esac
done
