; One page of plain R7RS, as seeds for the fuzzer.
(+ 1 2) (- 7 3) (* 6 7) (/ 6 4) (/ 1.5 3) (- 1/2 1/3)
(quotient 17 5) (remainder 17 5) (modulo -17 5)
(abs -7) (gcd 12 18) (lcm 4 6) (max 1 3) (min 1 3)
(floor 3.7) (ceiling 3.2) (truncate 3.7) (round 3.7)
(sqrt 16) (expt 2 10)
(= 1 1) (< 1 2) (> 1 2) (<= 1 2) (>= 1 2)
(zero? 0) (positive? 3) (negative? 3) (odd? 3) (even? 3)
(number? 1) (integer? 1.5)
(number->string 255 16) (string->number "12")

(eqv? 'a 'a) (equal? '(1 2) '(1 2)) (not #f)
(pair? '(1)) (null? '()) (list? '(1 . 2)) (symbol? 'a) (string? "a") (boolean? #t)

(cons 1 2) (car '(1 2)) (cdr '(1 2)) (list 1 2 3) (length '(1 2 3))
(append '(1) '(2 3)) (reverse '(1 2 3)) (list-tail '(1 2 3) 1) (list-ref '(a b c) 1)
(member 2 '(1 2 3)) (assoc 'b '((a 1) (b 2)))
(map (lambda (x) (* x x)) '(1 2 3)) (apply + '(1 2 3))

(string-length "abc") (string-ref "abc" 1) (substring "hello" 1 3) (string-append "a" "b")
(string=? "a" "b") (string<? "a" "b") (string->list "ab") (list->string '(#\a #\b))
(symbol->string 'a) (string->symbol "a")
(char->integer #\a) (char<? #\a #\b)

(vector 1 2) (vector-length '#(1 2 3)) (vector-ref '#(1 2 3) 1) (vector->list '#(1 2)) (list->vector '(1 2))

(define (sum numbers) (if (null? numbers) 0 (+ (car numbers) (sum (cdr numbers)))))
(sum '(1 2 3))
(let ((x 1) (y 2)) (+ x y))
(let* ((x 1) (y (+ x 1))) (* x y))
(cond ((> 1 2) 'a) (else 'b))
(and 1 2) (or #f 2)
