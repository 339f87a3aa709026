-- Keeps each server's last `rcc/status` notification.
local M = {}

---@type table<integer, rcc.Status>
local by_client = {}

---@param client_id integer
---@param status rcc.Status?
local function record(client_id, status)
  by_client[client_id] = status
  vim.api.nvim_exec_autocmds('User', { pattern = 'RccStatus', modeline = false, data = { client_id = client_id } })
  vim.cmd.redrawstatus({ bang = true })
end

---@param status rcc.Status
---@param context lsp.HandlerContext
function M.on_status(_, status, context)
  status.message = status.message ~= vim.NIL and status.message or nil
  record(context.client_id, status)
end

---@param client_id integer
function M.forget(client_id)
  record(client_id, nil)
end

---@param client_id integer
---@return rcc.Status?
function M.of_client(client_id)
  return by_client[client_id]
end

---@param buffer? integer The current buffer by default.
---@return rcc.Status?
function M.of_buffer(buffer)
  local client = vim.lsp.get_clients({ name = 'rcc', bufnr = buffer or 0 })[1]
  return client and by_client[client.id]
end

--- Skipped code is always mentioned, so that "0 findings" is not taken for "no races".
---@param status rcc.Status
---@return string
function M.describe(status)
  if status.state ~= 'ready' then
    return status.state
  end
  local findings = ('%d finding%s'):format(status.findings, status.findings == 1 and '' or 's')
  return status.notAnalyzed > 0 and ('%s, %d not analysed'):format(findings, status.notAnalyzed) or findings
end

---@param buffer? integer The current buffer by default.
---@return string
function M.statusline(buffer)
  local status = M.of_buffer(buffer)
  return status and 'rcc: ' .. M.describe(status) or ''
end

return M
