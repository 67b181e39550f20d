" Syntax highlighting for escarp's .pde files.
if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

" No word is reserved: a keyword opens a statement, and a function has a bracket after it.
syntax match escarpOperator /[-+*/^=<>!∈−·×≤≥≠]/
syntax match escarpOperator /\v\c<(in|for|each|near|periodic|and|or|not)>/
syntax match escarpNumber /\v%(<\d+\.?\d*|\.\d+)%([eE][-+−]?\d+)?/
syntax match escarpConstant /\v\C<(pi|π|e)>/
syntax match escarpFunction /\v\C<(sin|cos|tan|asin|acos|atan|atan2|sinh|cosh|tanh|sech|asinh|acosh|atanh|exp|log|ln|log10|sqrt|cbrt|abs|sign|min|max|floor|mod|step|erf|erfc|gamma|besselj0|besselj1|if|integral|maximum|minimum|position|table|sum|product|time|argmax|argmin|derivative|re|im|arg|conj|delta)\ze\s*\(/
syntax match escarpKeyword /\v\c%(%(^|;)\s*)@<=(param|let|exact|guess|report|output|stop|when|every|label|eigenvalues|method|at)\ze\s+\K/
syntax match escarpKeyword /\v\c%(%(^|;)\s*)@<=(output\s+every|output\s+when|every\ze\s+\d|stop\s+when)>/
syntax match escarpMethod /\v\c%(<method\s+)@<=(auto|spacetime|collocation|lines|local_refinement|mfe|moving_grid)>/
syntax match escarpText /["“][^"”]*["”]/
syntax match escarpComment /#.*/ contains=@Spell

highlight default link escarpOperator Operator
highlight default link escarpNumber Number
highlight default link escarpConstant Constant
highlight default link escarpFunction Function
highlight default link escarpKeyword Statement
highlight default link escarpMethod Type
highlight default link escarpText String
highlight default link escarpComment Comment

let b:current_syntax = 'escarp'
