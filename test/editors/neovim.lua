-- Edits the module in the current folder as a user would, with gopls and deplsp attached.
-- Its argument is the configuration that the manual quotes. Each step builds on the last,
-- so the first failure ends the run.

local messages = {} -- what the user has been told
vim.notify = function(text) table.insert(messages, text) end
vim.lsp.handlers["window/showMessage"] = function(_, params) vim.notify(params.message) end

local function await(what, condition)
  assert(vim.wait(60000, condition, 20), "timed out waiting for " .. what)
end

local function equal(want, got)
  assert(vim.deep_equal(want, got), ("want %s, got %s"):format(vim.inspect(want), vim.inspect(got)))
end

local function text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, true), "\n")
end

local function has(whole, part) return whole:find(part, 1, true) ~= nil end

local function contains(whole, part)
  assert(has(whole, part), ("no %q in:\n%s"):format(part, whole))
end

-- visit puts the cursor at the start of some text of a file, and returns its row and column from 0.
local function visit(file, target)
  vim.cmd.buffer(vim.fn.bufadd(file))
  await("both servers in " .. file, function() return #vim.lsp.get_clients({ bufnr = 0 }) == 2 end)
  for row, line in ipairs(vim.api.nvim_buf_get_lines(0, 0, -1, true)) do
    local column = line:find(target, 1, true)
    if column then
      vim.api.nvim_win_set_cursor(0, { row, column - 1 })
      return row - 1, column - 1
    end
  end
  error(("no %q in %s:\n%s"):format(target, file, text()))
end

local function edit(file, old, new)
  local row, column = visit(file, old)
  vim.api.nvim_buf_set_text(0, row, column, row, column + #old, vim.split(new, "\n"))
end

-- problems returns knot's, or those of another source.
local function problems(source)
  return vim.tbl_filter(function(d) return d.source == (source or "knot") end, vim.diagnostic.get())
end

-- problem waits for knot to report just one, and returns the text under it, and its message.
local function problem()
  await("one problem", function() return #problems() == 1 end)
  local d = problems()[1]
  return table.concat(vim.api.nvim_buf_get_text(d.bufnr, d.lnum, d.col, d.end_lnum, d.end_col, {}), "\n"), d.message
end

-- choose picks from the menu of both servers' code actions at the cursor.
local function choose(title)
  local offered
  vim.ui.select = function(items, _, pick)
    offered = vim.tbl_map(function(item) return item.action.title end, items)
    pick(vim.iter(items):find(function(item) return vim.startswith(item.action.title, title) end))
  end
  vim.lsp.buf.code_action()
  await("code actions", function() return offered ~= nil end)
  contains(table.concat(offered, "\n"), title)
end

local function fix(title)
  choose(title)
  await("the problems to go", function() return #problems() == 0 end)
end

local function run(...)
  local result = vim.system({ ... }, { text = true }):wait()
  assert(result.code == 0, ("%s exits %d:\n%s%s"):format(table.concat({ ... }, " "), result.code, result.stdout, result.stderr))
  return result.stdout
end

-- regenerate saves everything afterwards, and checks the project on disk. It returns what deplsp said.
local function regenerate()
  messages = {}
  visit("app.go", "//dep:env")
  choose("Regenerate wiring")
  local said
  await("deplsp to regenerate", function()
    said = vim.iter(messages):find(function(m) return vim.startswith(m, "knot: ") end)
    return said ~= nil
  end)
  vim.cmd("silent wall")
  run("depgen", "diff")
  equal("report on orders\n", run("go", "run", "."))
  return said
end

-- rename leaves the cursor on the new name, once knot has seen that the tag is broken.
local function rename(file, declaration, name)
  visit(file, declaration)
  local before = text()
  vim.lsp.buf.rename(name)
  await("gopls to rename", function() return text() ~= before end)
  await("a problem", function() return #problems() > 0 end)
end

local function step(name, body)
  local ok, failure = xpcall(body, debug.traceback)
  io.stdout:write(ok and "ok    " or "FAIL  ", name, "\n")
  if ok then return end
  io.stderr:write(failure, "\n")
  for _, d in ipairs(vim.diagnostic.get()) do
    io.stderr:write(("%s:%d: %s: %s\n"):format(vim.fn.bufname(d.bufnr), d.lnum + 1, d.source, d.message))
  end
  io.stderr:write("messages: ", vim.inspect(messages), "\n")
  local log = vim.fs.joinpath(vim.fn.stdpath("log"), "lsp.log") -- has what the servers printed
  if vim.uv.fs_stat(log) then io.stderr:write(table.concat(vim.fn.readfile(log), "\n"), "\n") end
  vim.cmd("cquit")
end

step("both servers attach", function()
  vim.lsp.config("gopls", { cmd = { "gopls" }, filetypes = { "go" }, root_markers = { "go.mod" } })
  dofile(arg[1])
  vim.lsp.enable("gopls")
  visit("app.go", "type App")
end)

step("an unsaved mistake is underlined, and a quick fix mends it", function()
  local sound = text()
  edit("app.go", "store.Open,", "store.Opn,")
  equal("new=store.Opn", (problem()))
  fix("Change Opn to Open")
  equal(sound, text())
end)

step("hover in a tag", function()
  visit("app.go", "Open,with")
  local window
  vim.lsp.buf.hover()
  await("the hover", function()
    window = vim.b.lsp_floating_preview
    return window ~= nil
  end)
  contains(text(vim.api.nvim_win_get_buf(window)), "store.Open")
  vim.api.nvim_win_close(window, true)
end)

step("definition from a tag", function()
  visit("app.go", "OpenReplica")
  vim.lsp.buf.definition()
  await("the jump", function() return vim.fn.expand("%:t") == "store.go" end)
  equal("OpenReplica", vim.fn.expand("<cword>"))
end)

step("completion in a tag", function()
  visit("app.go", "Print,with")
  local answers = vim.lsp.buf_request_sync(0, "textDocument/completion", function(client)
    return vim.lsp.util.make_position_params(0, client.offset_encoding)
  end, 60000)
  local labels = {}
  for _, answer in pairs(assert(answers, "no answers")) do
    for _, item in ipairs(answer.result and answer.result.items or {}) do
      table.insert(labels, item.label)
    end
  end
  equal({ "Print" }, labels)
end)

step("a quick fix adds a missing field and its import", function()
  edit("report.go", '"example.com/shop/store"', '"example.com/shop/clock"\n\t"example.com/shop/store"')
  edit("report.go", "NewReport(db *store.DB", "NewReport(db *store.DB, _ *clock.Clock")
  local _, message = problem()
  contains(message, "nothing provides *clock.Clock")
  visit("app.go", "Report  *Report")
  fix("Add Clock *clock.Clock")
  contains(text(), '\t"example.com/shop/clock"\n')
end)

-- If gopls kept its old copy, it would make the edits of a rename in the wrong places.
step("gopls sees a file that is regenerated on disk", function()
  await("gopls to find dep_gen.go out of date", function() return #problems("compiler") > 0 end)
  equal("knot: regenerated dep_gen.go", regenerate())
  await("gopls to read dep_gen.go again", function() return #problems("compiler") == 0 end)
end)

step("rename of a constructor in new=, fixed at the tag", function()
  rename("store/store.go", "Open(name", "Connect")
  contains(text(vim.fn.bufnr("dep_gen.go")), "store.Connect(")
  visit("app.go", "new=store.Open,")
  fix("Rename Open to Connect in the wiring")
  contains(text(), "new=store.Connect,")
  equal("knot: regenerated dep_gen.go (not saved)", regenerate())
end)

step("rename of a method in run=, fixed at the declaration", function()
  rename("report.go", "Print(context", "Write")
  fix("Rename Print to Write in the wiring")
  contains(text(vim.fn.bufnr("app.go")), "run=Write,")
  equal("knot: regenerated dep_gen.go (not saved)", regenerate())
end)

step("rename of a field in with=, fixed at the declaration", function()
  rename("app.go", "Primary *store.DB", "Main")
  fix("Rename Primary to Main in the wiring")
  contains(text(), 'with=Main"')
  equal("knot: regenerated dep_gen.go (not saved)", regenerate())
end)
