# The globals that selene allows. lua-language-server checks how `vim` is used.
base: lua51
globals:
  vim:
    any: true
