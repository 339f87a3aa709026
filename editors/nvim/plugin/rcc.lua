vim.api.nvim_create_user_command('RccExplain', function()
  require('rcc').explain()
end, { desc = 'List why the field, method or class at the cursor is safe, or why it is not' })
