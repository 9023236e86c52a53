# fe, in which `process` stands for the number of its process.
while IFS= read -r line; do
  case $line in *process*) line=${line%%process*}$$${line#*process} ;; esac
  printf '%s\n' "$line"
done | lispec repl --dialect fe
