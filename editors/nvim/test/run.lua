-- Runs every test, or those whose names contain the argument: `nvim --clean -l test/run.lua [TEXT]`.
-- Each gets a Neovim of its own, so none sees another's buffers, settings or servers.
local script = vim.fs.abspath(arg[0])
local plugin = vim.fs.dirname(vim.fs.dirname(script))
package.path = plugin .. '/?.lua;' .. package.path

---@type table<string, fun()>
local tests =
  vim.tbl_extend('error', require('test.c'), require('test.editing'), require('test.explaining'), require('test.setup'))

if arg[1] == '--only' then
  vim.opt.runtimepath:prepend(plugin)
  vim.cmd.runtime('plugin/rcc.lua')
  tests[arg[2]]()
  return
end

local ran, failed = 0, 0
for name in vim.spairs(tests) do
  if name:find(arg[1] or '', 1, true) then
    local result = vim.system({ vim.v.progpath, '--clean', '-n', '-l', script, '--only', name }):wait()
    local passed = result.code == 0 and result.signal == 0
    io.write(passed and 'ok   ' or 'FAIL ', name, '\n', passed and '' or result.stderr .. '\n')
    ran, failed = ran + 1, failed + (passed and 0 or 1)
  end
end
io.write(('%d passed, %d failed\n'):format(ran - failed, failed))
os.exit((ran > 0 and failed == 0) and 0 or 1)
