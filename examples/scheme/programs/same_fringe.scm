;; Generators: two walks over trees, suspended and resumed in turn.

(define (leaves tree)
  (define consumer #f)
  (define (walk tree)
    (cond ((pair? tree) (walk (car tree)) (walk (cdr tree)))
          ((not (null? tree))
           (call/cc (lambda (rest) (set! resume rest) (consumer tree))))))
  (define (resume ignored) (walk tree) (consumer 'done))
  (lambda () (call/cc (lambda (k) (set! consumer k) (resume #f)))))

(define (same-fringe? left right)
  (let ((next-left (leaves left)) (next-right (leaves right)))
    (let loop ()
      (let ((leaf (next-left)))
        (and (eqv? leaf (next-right))
             (or (eq? leaf 'done) (loop)))))))

(display (list (same-fringe? '(1 (2 3) ((4))) '((1 2) (3 4)))
               (same-fringe? '(1 (2 3)) '(1 (3 2)))
               (same-fringe? '(1 2) '(1 2 3))))
(newline)
