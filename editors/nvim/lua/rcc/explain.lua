local M = {}

--- Asks why the subject at the cursor is safe or not, and shows the answer in the quickfix list.
function M.at_cursor()
  local client = vim.lsp.get_clients({ name = 'rcc', bufnr = 0 })[1]
  if not client then
    local problem = require('rcc.program').problem() or 'rcc is not attached to this buffer. See :checkhealth rcc'
    vim.notify(problem, vim.log.levels.ERROR)
    return
  end
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  ---@diagnostic disable-next-line: param-type-mismatch Neovim's types list only the standard methods.
  client:request('rcc/explain', params, function(failure, roots)
    if failure then
      vim.notify('rcc could not explain this: ' .. failure.message, vim.log.levels.ERROR)
    elseif type(roots) ~= 'table' or #roots == 0 then
      vim.notify('Nothing to explain here. Try a field, a method or a class.')
    else
      require('rcc.quickfix').show_tree(roots, client.offset_encoding)
    end
  end, 0)
end

return M
