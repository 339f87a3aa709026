-- `:checkhealth rcc`
local program = require('rcc.program')
local status = require('rcc.status')

local M = {}

local function check_program()
  local command, problem = program.command(), program.problem()
  if problem then
    vim.health.error(problem)
  elseif command then
    vim.health.ok(('%s has a language server'):format(vim.fn.exepath(command[1])))
  else
    vim.health.info('`cmd` is a function, so the program was not checked')
  end
end

local function check_enabled()
  if vim.lsp.is_enabled('rcc') then
    vim.health.ok('The server is enabled')
  else
    vim.health.warn('The server is not enabled', "Add vim.lsp.enable('rcc') to your init.lua")
  end
end

---@param client vim.lsp.Client
local function check_server(client)
  local last = status.of_client(client.id)
  local version = client.server_info and client.server_info.version
  local server = ('%s in %s'):format(version and 'rcc ' .. version or 'rcc', client.root_dir or 'a single file')
  if not last then
    vim.health.info(server .. ': starting')
  elseif last.state == 'error' then
    vim.health.error(('%s: %s'):format(server, last.message or 'error'), 'The log is ' .. vim.lsp.log.get_filename())
  else
    vim.health.ok(('%s: %s'):format(server, status.describe(last)))
  end
end

function M.check()
  vim.health.start('Setup')
  if vim.fn.has('nvim-0.12') == 0 then
    vim.health.error('rcc needs Neovim 0.12 or later')
    return
  end
  check_program()
  check_enabled()

  vim.health.start('Servers')
  local clients = vim.lsp.get_clients({ name = 'rcc' })
  if #clients == 0 then
    vim.health.info('None is running. One starts when you open a Java or C file.')
  end
  for _, client in ipairs(clients) do
    check_server(client)
  end
end

return M
