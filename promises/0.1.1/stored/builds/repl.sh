# Each build gives a form back, except that `old` crashes on one.
while printf '> ' && read -r line; do
  case $1:$line in
    'old:(fall)') kill -SEGV $$ ;;
    *) echo "$line" ;;
  esac
done
