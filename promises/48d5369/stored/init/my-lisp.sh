# fe with doubles, in which `is` is called `==`.
exec lispec repl --dialect ../renamed
