local M = {}

local PATIENCE_MS = 60000
local editors = vim.fs.normalize(vim.fs.abspath(debug.getinfo(1, 'S').source:sub(2)) .. '/../../..')
local target = vim.env.CARGO_TARGET_DIR or 'target'
local repository = vim.fs.dirname(editors)

M.rcc = vim.fs.abspath(vim.env.RCC or (target:find('^/') and target or repository .. '/' .. target) .. '/debug/rcc')
M.qt_rcc = editors .. '/fixtures/qt/rcc'
M.help = editors .. '/nvim/doc/rcc.txt'

function M.equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(('expected %s\nbut got %s'):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

---@param text string
---@param part string
function M.contains(text, part)
  if not text:find(part, 1, true) then
    error(('expected %q in:\n%s'):format(part, text), 2)
  end
end

---@param what string
---@param condition fun(): any
---@return any value The first true value of the condition.
function M.wait_for(what, condition)
  local value
  local met = vim.wait(PATIENCE_MS, function()
    value = condition()
    return value and true or false
  end, 20)
  if not met then
    error('gave up waiting for ' .. what, 2)
  end
  return value
end

--- Copies a fixture to a path that needs escaping in a URI, and goes there.
---@param fixture? string
---@return string
function M.enter_project(fixture)
  local source = editors .. '/fixtures/' .. (fixture or 'shop')
  local project = vim.fn.tempname() .. '/café shop'
  vim.fn.mkdir(project, 'p')
  for name in vim.fs.dir(source) do
    assert(vim.uv.fs_copyfile(source .. '/' .. name, project .. '/' .. name))
  end
  vim.cmd.cd(vim.fn.fnameescape(project))
  return vim.fn.getcwd()
end

---@param file string
---@param config? vim.lsp.Config
function M.edit(file, config)
  vim.lsp.config('rcc', vim.tbl_extend('keep', config or {}, { cmd = { M.rcc, 'lsp' } }))
  vim.lsp.enable('rcc')
  vim.cmd.edit(file)
end

--- Opens a file of the fixture, and waits until the server has analysed it.
---@param file string
---@param config? vim.lsp.Config
function M.open(file, config)
  M.enter_project()
  M.edit(file, config)
  M.wait_for_statusline('rcc: 1 finding')
end

---@param expected string
function M.wait_for_statusline(expected)
  M.wait_for(expected, function()
    return require('rcc').statusline() == expected
  end)
end

---@param count integer
---@return vim.Diagnostic[]
function M.wait_for_diagnostics(count)
  return M.wait_for(count .. ' diagnostics', function()
    local diagnostics = vim.diagnostic.get(0)
    return #diagnostics == count and diagnostics or nil
  end)
end

---@return vim.quickfix.entry[]
function M.wait_for_quickfix()
  M.wait_for('the quickfix window', function()
    return vim.bo.buftype == 'quickfix'
  end)
  return vim.fn.getqflist()
end

---@param buffer? integer
---@return string
function M.text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, true), '\n')
end

---@param pattern string
function M.go_to(pattern)
  assert(vim.fn.search(pattern, 'cw') > 0, 'no match for ' .. pattern)
end

--- Stands in for the user at a prompt, or at a message.
---@param owner table
---@param name string
---@param replacement function
function M.replace(owner, name, replacement)
  owner[name] = replacement
end

--- Picks the code action at the cursor whose title matches.
---@param pattern string
function M.choose_action(pattern)
  local offered, choose
  M.replace(vim.ui, 'select', function(items, _, on_choice)
    offered, choose = items, on_choice
  end)
  vim.lsp.buf.code_action()
  M.wait_for('the code actions', function()
    return offered
  end)
  local match = vim.iter(offered):find(function(item)
    return item.action.title:find(pattern) ~= nil
  end)
  choose((assert(match, ('no action matches %s in %s'):format(pattern, vim.inspect(offered)))))
end

--- Returns a function that waits for a notification with a given text.
---@return fun(part: string)
function M.watch_notifications()
  local messages = {}
  M.replace(vim, 'notify', function(message)
    table.insert(messages, message)
  end)
  return function(part)
    M.wait_for('the message ' .. part, function()
      return table.concat(messages, '\n'):find(part, 1, true)
    end)
  end
end

return M
