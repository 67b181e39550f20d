" Vim would take a .pde file for an Arduino sketch.
autocmd BufRead,BufNewFile *.pde setlocal filetype=escarp
