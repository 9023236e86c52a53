;; (twice 2) ; => 4
(= twice
  (fn (n)
    "Doubles a number.
> (twice 3)
6"
    (* 2 n)))
