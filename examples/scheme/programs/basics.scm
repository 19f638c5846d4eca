;; Closures, assignment, rest arguments, tail calls and deep recursion.

(define (show . items) (for-each display items) (newline))

(define (make-counter)
  (let ((count 0))
    (lambda () (set! count (+ count 1)) count)))
(define next (make-counter))
(next)
(show "counter: " (next) " " ((make-counter)))

(define (even? n) (or (= n 0) (odd? (- n 1))))
(define (odd? n) (and (> n 0) (even? (- n 1))))
(show "parity: " (map even? '(0 7 1000)))

(define (range from to) (if (< from to) (cons from (range (+ from 1) to)) '()))
(show "sum: " (apply + (range 0 5000)))

(show (let loop ((n 20) (product 1)) (if (= n 0) product (loop (- n 1) (* n product)))))
(show (list (quotient -7 2) (remainder -7 2) (- 5) (cons 'a 'b) '(1 (2 "three") ()) (eq? 'a 'a)))
(show (cond ((null? '(1)) 'no) ((length '(1 2))) (else 'no)) (and) (or))
