--- The plugin's public functions. See `:help rcc`.
return {
  explain = require('rcc.explain').at_cursor,
  status = require('rcc.status').of_buffer,
  statusline = require('rcc.status').statusline,
}
