-- Shows a tree of reasons in the quickfix list.
local M = {}

---@param nodes rcc.ExplanationNode[]
---@param encoding 'utf-8'|'utf-16'|'utf-32'
---@param depth integer
---@param entries vim.quickfix.entry[]
---@return vim.quickfix.entry[]
local function flatten(nodes, encoding, depth, entries)
  for _, node in ipairs(nodes) do
    -- One at a time, because `locations_to_items` sorts. It turns the server's columns into bytes.
    local located = type(node.location) == 'table'
    local entry = located and vim.lsp.util.locations_to_items({ node.location }, encoding)[1] or {}
    entry.text = ('  '):rep(depth) .. node.label:gsub('%s*\n%s*', ' ')
    table.insert(entries, entry)
    flatten(node.children, encoding, depth + 1, entries)
  end
  return entries
end

--- One cell for each entry, all of one width, and blank where the entry has no place.
---@param entries vim.quickfix.entry[]
---@param cell fun(entry: vim.quickfix.entry): string
---@return string[]
local function column(entries, cell)
  local cells = vim.tbl_map(function(entry)
    return entry.bufnr == 0 and '' or cell(entry)
  end, entries)
  local width = vim.fn.max(vim.tbl_map(vim.fn.strdisplaywidth, cells))
  return vim.tbl_map(function(text)
    return text .. (' '):rep(width - vim.fn.strdisplaywidth(text))
  end, cells)
end

--- The default format drops leading spaces and starts each text at another column, which would hide the tree.
---@param info { id: integer, start_idx: integer, end_idx: integer }
---@return string[]
local function render(info)
  local entries = vim.fn.getqflist({ id = info.id, items = 0 }).items
  local files = column(entries, function(entry)
    return vim.fs.basename(vim.api.nvim_buf_get_name(entry.bufnr))
  end)
  local numbers = column(entries, function(entry)
    return tostring(entry.lnum)
  end)
  local lines = {}
  for index = info.start_idx, info.end_idx do
    table.insert(lines, ('%s|%s| %s'):format(files[index], numbers[index], entries[index].text))
  end
  return lines
end

---@param roots rcc.ExplanationNode[]
---@param encoding 'utf-8'|'utf-16'|'utf-32'
function M.show_tree(roots, encoding)
  local entries = flatten(roots, encoding, 0, {})
  vim.fn.setqflist({}, ' ', { title = 'rcc: ' .. roots[1].label, items = entries, quickfixtextfunc = render })
  vim.cmd('botright copen')
end

return M
