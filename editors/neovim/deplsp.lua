-- On Linux, Neovim tells a server that a generated file has changed only with this.
local watch = { workspace = { didChangeWatchedFiles = { dynamicRegistration = true } } }
vim.lsp.config("gopls", { capabilities = watch })
vim.lsp.config("deplsp", {
  cmd = { "deplsp" }, -- or { "deplsp", "-tags", "integration" }
  filetypes = { "go" },
  root_markers = { "go.work", "go.mod" },
  capabilities = watch,
})
vim.lsp.enable("deplsp")
if vim.lsp.codelens.enable then vim.lsp.codelens.enable() end -- Neovim 0.12 and later
