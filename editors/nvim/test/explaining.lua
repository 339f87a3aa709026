local h = require('test.harness')

local tests = {}

for _, encoding in ipairs({ 'utf-8', 'utf-16' }) do
  tests[':RccExplain lists the reasons as a tree, with byte columns from ' .. encoding] = function()
    h.open('Till.java', { capabilities = { general = { positionEncodings = { encoding } } } })
    h.equal(vim.lsp.get_clients()[1].offset_encoding, encoding)
    h.go_to([[💶 \*/ \zscents]])
    local access = vim.api.nvim_win_get_cursor(0)
    vim.cmd.RccExplain()
    local entries = h.wait_for_quickfix()

    local shown = vim.api.nvim_buf_get_lines(0, 0, -1, true)
    local function row_of(text)
      local row = vim.iter(ipairs(shown)):find(function(_, line)
        return line:find(text, 1, true) ~= nil
      end)
      return (assert(row, ('no %q in\n%s'):format(text, h.text())))
    end
    local function indentation(row)
      return select(2, shown[row]:find('|.-| +'))
    end
    local read = row_of('read here')
    h.equal({ indentation(read - 1), indentation(read) }, { indentation(1) + 2, indentation(1) + 4 })
    h.equal(entries[row_of('can be called by other code')].lnum, 8)

    vim.cmd.cc(tostring(read))
    h.equal(vim.fn.expand('%:t'), 'Till.java')
    h.equal(vim.api.nvim_win_get_cursor(0), access)
  end
end

tests[':RccExplain says when there is nothing to explain'] = function()
  h.open('Till.java')
  local wait_for_message = h.watch_notifications()
  vim.fn.append(0, { '// A till.', '' })
  vim.api.nvim_win_set_cursor(0, { 1, 0 })
  vim.cmd.RccExplain()
  wait_for_message('Nothing to explain')
end

tests["a lock's code lens lists what it guards"] = function()
  h.open('Stock.java')
  vim.lsp.codelens.enable()
  h.wait_for('the code lens', function()
    return vim.lsp.codelens.get({ bufnr = 0 })[1]
  end)
  h.go_to([[Object \zslock]])
  vim.lsp.codelens.run()
  h.contains(h.wait_for_quickfix()[1].text, 'private int items;')
end

tests['inferred guards are hinted'] = function()
  h.open('Stock.java')
  vim.lsp.inlay_hint.enable()
  local hint = h.wait_for('the hint', function()
    return vim.lsp.inlay_hint.get({ bufnr = 0 })[1]
  end).inlay_hint
  h.contains(vim.inspect(hint.label), 'lock')
end

return tests
