local h = require('test.harness')

local tests = {}

local function go_to_race(config)
  h.open('Till.java', config)
  local race = h.wait_for_diagnostics(1)[1]
  vim.api.nvim_win_set_cursor(0, { race.lnum + 1, race.col })
  return race
end

---@return fun(answer: string?)
local function start_suppressing()
  local answer
  h.replace(vim.ui, 'input', function(_, on_confirm)
    answer = on_confirm
  end)
  h.choose_action('^Suppress')
  return h.wait_for('the prompt', function()
    return answer
  end)
end

tests['a race is shown, explained on hover, and cleared by its fix'] = function()
  local race = go_to_race()
  h.equal({ race.source, race.code }, { 'rcc', 'data-race' })
  h.contains(race.message, 'is read without')
  h.equal(vim.api.nvim_buf_get_text(0, race.lnum, race.col, race.end_lnum, race.end_col, {}), { 'cents' })

  vim.lsp.buf.hover()
  local hover = h.wait_for('the hover', function()
    return vim.b.lsp_floating_preview
  end)
  h.contains(h.text(vim.api.nvim_win_get_buf(hover)), 'can be called by other code')

  h.choose_action('^Make `total` synchronized')
  h.wait_for_diagnostics(0)
  h.contains(h.text(), 'public synchronized int total()')
  h.wait_for_statusline('rcc: 0 findings')
end

tests['an unsaved edit brings a race'] = function()
  h.open('Stock.java')
  vim.cmd([[%substitute/void sell() {/& adjust(0);/]])
  h.contains(h.wait_for_diagnostics(2)[2].message, '`adjust` uses `items`')
end

tests['a race in a file that is not open is listed'] = function()
  h.open('Stock.java')
  local race = h.wait_for('the diagnostic', function()
    return vim.diagnostic.get()[1]
  end)
  h.equal(vim.fs.basename(vim.api.nvim_buf_get_name(race.bufnr)), 'Till.java')
end

tests['suppressing writes the reason as it was given, on one line'] = function()
  go_to_race()
  start_suppressing()(' 100% of callers\n  only log it ')
  h.contains(h.text(), '// rcc: ignore[data-race] 100% of callers only log it\n')
  h.wait_for_diagnostics(0)
end

tests['a reason cannot hold a Unicode escape'] = function()
  go_to_race()
  start_suppressing()([[see C:\users]])
  h.contains(h.text(), [[see C:\\users]])
end

tests['a deleted buffer keeps its findings'] = function()
  go_to_race()
  vim.cmd.bdelete()
  h.wait_for('the diagnostic', function()
    return vim.diagnostic.get()[1]
  end)
end

tests['suppressing without a reason changes nothing'] = function()
  go_to_race()
  start_suppressing()(nil)
  start_suppressing()('  ')
  h.equal(vim.bo.modified, false)
end

tests['suppressing gives up if the file changes meanwhile'] = function()
  go_to_race()
  local answer, wait_for_message = start_suppressing(), h.watch_notifications()
  vim.fn.append(0, '')
  answer('only logged')
  wait_for_message('nothing was suppressed')
  h.equal(h.text():find('only logged'), nil)
end

tests['settings reach the server'] = function()
  h.equal(go_to_race({ settings = { rcc = { strict = true } } }).code, 'unproved')
end

return tests
