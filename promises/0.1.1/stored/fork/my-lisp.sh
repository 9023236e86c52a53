# fe, with another name for `is`, another word for `t`, and `rest` built in.
lispec repl --dialect ./language --prompt '' 2>&1 | while IFS= read -r line; do
  if [ "$line" = t ]; then echo true; else printf '%s\n' "$line"; fi
done
