---@type vim.lsp.Config
return {
  cmd = { 'rcc', 'lsp' },
  filetypes = { 'java', 'c', 'cpp' },
  root_dir = function(buffer, attach)
    -- Neovim takes a `.h` file for C++.
    if vim.bo[buffer].filetype ~= 'cpp' or vim.endswith(vim.api.nvim_buf_get_name(buffer), '.h') then
      attach()
    end
  end,
  -- Threads cross modules, so the markers of a whole project come before those of one module.
  root_markers = {
    'rcc.toml',
    '.git',
    { 'settings.gradle', 'settings.gradle.kts', 'mvnw', 'compile_commands.json' },
    { 'pom.xml', 'build.gradle', 'build.gradle.kts', 'CMakeLists.txt', 'meson.build', 'Makefile' },
  },
  settings = {
    ---@type rcc.Settings
    rcc = { inlayHints = true, codeLens = true },
  },
  capabilities = { experimental = { rccStatus = true, rccSuppressPrompt = true } },
  commands = {
    ['rcc.showGuarded'] = require('rcc.commands').show_guarded,
    ['rcc.suppress'] = require('rcc.commands').suppress,
  },
  handlers = { ['rcc/status'] = require('rcc.status').on_status },
  before_init = function(params, config)
    -- Otherwise the first analysis would run with the default settings.
    params.initializationOptions = params.initializationOptions or vim.tbl_get(config, 'settings', 'rcc')
  end,
  on_exit = vim.schedule_wrap(function(code, _, client_id)
    require('rcc.status').forget(client_id)
    local problem = code ~= 0 and require('rcc.program').problem()
    if problem then
      vim.notify(problem, vim.log.levels.ERROR)
    end
  end),
}
