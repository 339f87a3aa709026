-- The commands that the server's code lenses and code actions leave to the editor.
local M = {}

---@param context lsp.HandlerContext
---@return 'utf-8'|'utf-16'|'utf-32'
local function encoding_of(context)
  return assert(vim.lsp.get_client_by_id(context.client_id)).offset_encoding
end

--- Lists what a lock guards.
---@param command lsp.Command
---@param context lsp.HandlerContext
function M.show_guarded(command, context)
  local guarded = command.arguments[3] --[[@as lsp.Location[] ]]
  local entries = vim.lsp.util.locations_to_items(guarded, encoding_of(context))
  vim.fn.setqflist({}, ' ', { title = 'rcc: ' .. command.title, items = entries })
  vim.cmd('botright copen')
end

--- Asks for a reason, and adds a suppression comment that gives it.
---@param command lsp.Command
---@param context lsp.HandlerContext
function M.suppress(command, context)
  local suppression = command.arguments[1] --[[@as rcc.Suppression]]
  local encoding = encoding_of(context)
  local buffer = vim.uri_to_bufnr(suppression.uri)
  vim.fn.bufload(buffer)
  local tick = vim.api.nvim_buf_get_changedtick(buffer)
  vim.ui.input({ prompt = 'Why is it safe? ' }, function(answer)
    -- A `*/` would end a block comment, and javac reads `\u` as an escape even in one.
    local reason = vim.trim(((answer or ''):gsub('%s+', ' '):gsub('%*/', '* /'):gsub('(\\+)u', '%1%1u')))
    if reason == '' then
      return
    end
    if not vim.api.nvim_buf_is_loaded(buffer) or vim.api.nvim_buf_get_changedtick(buffer) ~= tick then
      vim.notify('The file changed while rcc was asking, so nothing was suppressed.', vim.log.levels.WARN)
      return
    end
    -- As a plain string, the reason would have its `%` expanded.
    local comment = suppression.edit.newText:gsub(vim.pesc(suppression.placeholder), function()
      return reason
    end, 1)
    vim.lsp.util.apply_text_edits({ { range = suppression.edit.range, newText = comment } }, buffer, encoding)
  end)
end

return M
