;; Backtracking: each continuation is entered once for every choice.

(define alternatives '())

(define (fail)
  (let ((latest (car alternatives)))
    (set! alternatives (cdr alternatives))
    (latest #f)))

(define (choose from to)
  (cond ((> from to) (fail))
        ((call/cc (lambda (retry) (set! alternatives (cons retry alternatives)) #t)) from)
        (else (choose (+ from 1) to))))

(if (= (choose 0 1) 0)
    (let ((c (choose 1 17)))
      (let ((b (choose 1 c)))
        (let ((a (choose 1 b)))
          (if (= (* c c) (+ (* a a) (* b b)))
              (begin (display (list a b c)) (newline)))
          (fail))))
    (display "no more triples\n"))
