-- Checks that the configured command is our rcc. Qt's resource compiler has the same name. Both print `rcc X.Y.Z` for
-- `--version` and both accept `rcc lsp --help`, so only the text of that help tells them apart.
local M = {}

local PATIENCE_MS = 10000
local HOW_TO_SET = "vim.lsp.config('rcc', { cmd = { '/path/to/rcc', 'lsp' } })"

--- The server's command, unless the user gave a function in its place.
---@return string[]?
function M.command()
  local cmd = vim.lsp.config.rcc.cmd
  return type(cmd) == 'table' and cmd or nil
end

---@param command string[]
---@return string output
---@return boolean succeeded
local function ask_for_help(command)
  local started, process = pcall(vim.system, vim.list_extend(vim.deepcopy(command), { '--help' }), { text = true })
  if not started then
    return tostring(process), false
  end
  local result = process:wait(PATIENCE_MS) or {}
  return (result.stdout or '') .. (result.stderr or ''), result.code == 0
end

--- Why the command cannot start the server, and what to do about it.
---@return string?
function M.problem()
  local command = M.command()
  if not command then
    return nil
  end
  local path = vim.fn.exepath(command[1])
  if path == '' then
    return ('Could not find %s. Install rcc, or name it with %s'):format(command[1], HOW_TO_SET)
  end
  local output, succeeded = ask_for_help(command)
  -- The second is from qtchooser, which stands in for Qt's tools on Debian.
  if output:find('Qt Resource Compiler') or output:find('Qt installation') then
    return ("%s is Qt's resource compiler. Name the race checker with %s"):format(path, HOW_TO_SET)
  end
  if not (succeeded and output:find('Usage: [^\n]* lsp%f[%W]')) then
    local detail = output:match('[^\n]+') or 'it printed no help'
    return ('%s is not an rcc with a language server (%s). Update rcc, or use %s'):format(path, detail, HOW_TO_SET)
  end
  return nil
end

return M
