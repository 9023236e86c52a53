# An adapter for an interpreter that knows only whole numbers.
while read -r request; do
  id=$(echo "$request" | sed 's/.*"id": *\([0-9]*\).*/\1/')
  number=$(echo "$request" | sed -n 's/.*"input": *"\([0-9][0-9]*\)".*/\1/p')
  case $request in
    *'"reset"'*) printf '{"id": %s, "version": 1}\n' "$id" ;;
    *) if [ -n "$number" ]
      then printf '{"id": %s, "text": "%s\\n", "ending": "value"}\n' "$id" "$number"
      else printf '{"id": %s, "text": "", "ending": "error", "message": "not a number"}\n' "$id"
    fi ;;
  esac
done
