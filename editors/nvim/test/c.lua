local h = require('test.harness')

local tests = {}

local function open(file)
  h.enter_project('depot')
  h.edit(file)
  h.wait_for_statusline('rcc: 1 finding')
end

local function go_to_race()
  open('stock.c')
  local race = h.wait_for_diagnostics(1)[1]
  vim.api.nvim_win_set_cursor(0, { race.lnum + 1, race.col })
  return race
end

tests['a race in C is shown, and cleared by its fix'] = function()
  h.contains(go_to_race().message, '`items` is written without')
  h.choose_action('^Hold')
  h.wait_for_diagnostics(0)
  h.contains(h.text(), '    pthread_mutex_lock(&s->lock);\n    s->items = 0;\n    pthread_mutex_unlock(&s->lock);\n')
end

tests['a mismatch of modes is cleared by its cast'] = function()
  h.enter_project('press')
  h.edit('press.c')
  local mismatch = h.wait_for_diagnostics(1)[1]
  h.equal(mismatch.code, 'mode-mismatch')
  vim.api.nvim_win_set_cursor(0, { mismatch.lnum + 1, mismatch.col })
  h.choose_action('^Write `RCC_SCAST')
  h.wait_for_diagnostics(0)
  h.contains(h.text(), 'edition = RCC_SCAST(char RCC_READONLY *, draft);')
end

tests['an unsaved edit of a header changes the findings'] = function()
  open('stock.h')
  vim.cmd([[%substitute/int items/_Atomic &/]])
  h.wait_for_statusline('rcc: 0 findings')
end

tests['C++ starts no server'] = function()
  h.enter_project('depot')
  h.edit('other.cpp')
  local cpp = vim.api.nvim_get_current_buf()
  h.edit('stock.c')
  h.wait_for_diagnostics(1)
  h.equal(vim.lsp.get_clients({ bufnr = cpp }), {})
end

tests['a reason cannot end the comment that suppresses in C'] = function()
  go_to_race()
  h.replace(vim.ui, 'input', function(_, on_confirm)
    on_confirm('see */init')
  end)
  h.choose_action('^Suppress')
  h.wait_for_diagnostics(0)
  h.contains(h.text(), '/* rcc: ignore[data-race] see * /init */\n')
end

return tests
