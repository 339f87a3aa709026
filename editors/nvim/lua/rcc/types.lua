---@meta
-- What `rcc lsp` adds to the Language Server Protocol.

--- A missing `strict` or `minConfidence` leaves the choice to `rcc.toml`.
---@class rcc.Settings
---@field strict? boolean
---@field minConfidence? 'high'|'medium'|'low'
---@field inlayHints? boolean
---@field codeLens? boolean

---@class rcc.ExplanationNode
---@field label string
---@field location? lsp.Location
---@field children rcc.ExplanationNode[]

---@class rcc.Status
---@field state 'loading'|'ready'|'error'
---@field files integer
---@field findings integer
---@field notAnalyzed integer
---@field message? string

--- An edit that adds a suppression comment, with `placeholder` where its reason goes.
---@class rcc.Suppression
---@field uri lsp.DocumentUri
---@field edit lsp.TextEdit
---@field placeholder string
