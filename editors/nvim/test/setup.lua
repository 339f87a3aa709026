local h = require('test.harness')

local tests = {}

local function health()
  vim.cmd.checkhealth('rcc')
  h.wait_for('the report', function()
    return h.text():find('Servers')
  end)
  return h.text()
end

tests['the health report shows a running server'] = function()
  h.open('Till.java')
  local report = health()
  h.contains(report, 'has a language server')
  h.contains(report, 'café shop: 1 finding')
  h.equal(report:match('ERROR.*') or report:match('WARNING.*'), nil)
end

tests['the health report shows a broken rcc.toml'] = function()
  h.enter_project()
  vim.fn.writefile({ 'stricct = true' }, 'rcc.toml')
  h.edit('Till.java')
  h.wait_for_statusline('rcc: error')
  h.contains(health(), 'stricct')
end

tests['the health report says how to enable the server'] = function()
  h.contains(health(), "vim.lsp.enable('rcc')")
end

tests['a missing program is named'] = function()
  local wait_for_message = h.watch_notifications()
  local missing = h.enter_project() .. '/rcc'
  h.edit('Till.java', { cmd = { missing, 'lsp' } })
  vim.cmd.RccExplain()
  wait_for_message('Could not find ' .. missing)
  h.contains(health(), 'ERROR Could not find ' .. missing)
end

tests["Qt's rcc on PATH is named"] = function()
  local wait_for_message = h.watch_notifications()
  vim.env.PATH = vim.fs.dirname(h.qt_rcc) .. ':' .. vim.env.PATH
  h.enter_project()
  vim.lsp.enable('rcc')
  vim.cmd.edit('Till.java')
  wait_for_message(h.qt_rcc .. " is Qt's resource compiler")
  h.contains(health(), 'ERROR ' .. h.qt_rcc .. " is Qt's resource compiler")
end

tests['the root is that of rcc.toml, even above a repository and a build file'] = function()
  local project = h.enter_project()
  vim.fn.mkdir('module/.git', 'p')
  vim.fn.writefile({}, 'module/pom.xml')
  vim.fn.rename('Till.java', 'module/Till.java')
  h.edit('module/Till.java')
  h.wait_for_diagnostics(1)
  h.equal(vim.lsp.get_clients()[1].root_dir, project)
end

tests['every link in the help file leads somewhere'] = function()
  local copy = vim.fn.tempname()
  vim.fn.mkdir(copy .. '/doc', 'p')
  assert(vim.uv.fs_copyfile(h.help, copy .. '/doc/rcc.txt'))
  vim.cmd.helptags(copy .. '/doc')
  vim.opt.runtimepath:append(copy)
  vim.cmd.help('rcc.txt')
  local links = vim.iter(h.text():gmatch('|(%S+)|')):totable()
  assert(vim.list_contains(links, ':RccExplain'))
  for _, link in ipairs(links) do
    assert(vim.list_contains(vim.fn.getcompletion(link, 'help'), link), 'no help for ' .. link)
  end
end

return tests
