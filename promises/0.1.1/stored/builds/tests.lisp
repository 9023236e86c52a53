(load "library")
(list 1 2)
(fall)
