-- Spreadbook's messages, for Wireshark. `spreadbook dissector` makes this file.
-- Wireshark's own MoldUDP64 and SoupBinTCP dissectors find the messages, and this one reads them.

local spreadbook = Proto("spreadbook", "Spreadbook")
local type_field = ProtoField.string("spreadbook.type", "type")
local unreadable = ProtoExpert.new(
  "spreadbook.unreadable", "Unreadable message", expert.group.MALFORMED, expert.severity.ERROR)
local fields, fields_by_name = {type_field}, {}

-- Shapes say what a message's fields are. Fields of one name share one display filter.

local function scalar(kind, new_field)
  return function(name)
    local taken = fields_by_name[name]
    local key = taken and taken.kind ~= kind and name .. "_" .. kind or name
    if not fields_by_name[key] then
      fields[#fields + 1] = new_field("spreadbook." .. key, name)
      fields_by_name[key] = {name = name, kind = kind, field = fields[#fields]}
    end
    return fields_by_name[key]
  end
end

local integer, price = scalar("integer", ProtoField.int64), scalar("price", ProtoField.double)
local flag, text = scalar("flag", ProtoField.bool), scalar("text", ProtoField.string)
local bytes = scalar("bytes", ProtoField.bytes)
local time = scalar("time", function(key, name)
  return ProtoField.absolute_time(key, name, base.UTC)
end)
local function record(name, items) return {name = name, items = items} end
local function list(name, each) return {name = name, each = each} end
local function message(name) return {name = name, is_message = true} end
local function either(single, array) return {name = single.name, single = single, array = array} end

local MESSAGES = {
  -- MESSAGES
}

spreadbook.fields, spreadbook.experts = fields, {unreadable}

-- MessagePack, as far as the protocol uses it. A node has its `range`, and a `value` or `items`.

local SIZED = {  -- by first byte: what follows, and the size of its number or its length
  [0xc4] = {"bytes", 1}, [0xc5] = {"bytes", 2}, [0xc6] = {"bytes", 4},
  [0xcc] = {"unsigned", 1}, [0xcd] = {"unsigned", 2}, [0xce] = {"unsigned", 4},
  [0xcf] = {"unsigned", 8}, [0xd0] = {"signed", 1}, [0xd1] = {"signed", 2},
  [0xd2] = {"signed", 4}, [0xd3] = {"signed", 8}, [0xd9] = {"text", 1}, [0xda] = {"text", 2},
  [0xdb] = {"text", 4}, [0xdc] = {"array", 2}, [0xdd] = {"array", 4},
}

local function take(data, at, size)
  if at + size > data:len() then error("it is cut short", 0) end
  return data:range(at, size)
end

-- Gives a value's kind, its number or length, and where its header ends.
local function read_header(data, at)
  local first = take(data, at, 1):uint()
  if first < 0x80 then return "integer", Int64(first), at + 1 end
  if first >= 0xe0 then return "integer", Int64(first - 256), at + 1 end
  if first >= 0x90 and first < 0xa0 then return "array", first - 0x90, at + 1 end
  if first >= 0xa0 and first < 0xc0 then return "text", first - 0xa0, at + 1 end
  if first == 0xc0 then return "nil", nil, at + 1 end
  if first == 0xc2 or first == 0xc3 then return "flag", first == 0xc3, at + 1 end
  local sized = SIZED[first] or error(string.format("no value begins with 0x%02x", first), 0)
  local kind, number, after = sized[1], take(data, at + 1, sized[2]), at + 1 + sized[2]
  if kind == "unsigned" then return "integer", Int64(number:uint64()), after end
  if kind == "signed" then
    return "integer", sized[2] == 8 and number:int64() or Int64(number:int()), after
  end
  return kind, number:uint(), after
end

local function read(data, start)
  local kind, value, at = read_header(data, start)
  local node = {kind = kind, value = value}
  if kind == "array" then
    node.items = {}
    for place = 1, value do node.items[place], at = read(data, at) end
  elseif kind == "text" or kind == "bytes" then
    local content = value > 0 and take(data, at, value)
    node.value = content and (kind == "text" and content:string(ENC_UTF_8) or content:raw()) or ""
    at = at + value
  end
  node.range = data:range(start, at - start)
  return node, at
end

-- Showing nodes by their shapes. Each function gives a line's worth of what it added.

local SECOND, DOLLAR = 1000000000, 10000
local SENT_AS = {price = "integer", time = "integer"}
local show

local function dollars(value)
  return (string.format("%.4f", value):gsub("(%.%d%d%d-)0*$", "%1"))
end

local function show_scalar(tree, shape, node)
  if node.kind ~= (SENT_AS[shape.kind] or shape.kind) then
    error(shape.name .. " is of the wrong type", 0)
  end
  local value = node.value
  if shape.kind == "time" then
    local moment = NSTime((value / SECOND):tonumber(), (value % SECOND):tonumber())
    tree:add(shape.field, node.range, moment)
    return nil
  elseif shape.kind == "price" then
    value = value:tonumber() / DOLLAR
    tree:add(shape.field, node.range, value):set_text(shape.name .. ": " .. dollars(value))
    return dollars(value)
  end
  tree:add(shape.field, node.range, value)
  return shape.kind == "bytes" and #value .. " bytes" or tostring(value)
end

-- Fields that a later release has appended are passed over.
local function show_items(tree, shape, node, skipped)
  local words = {}
  for place = 1, #node.items - skipped do
    local item = shape.each or shape.items[place]
    local shown = item and show(tree, item, node.items[place + skipped])
    words[#words + 1] = shown and (skipped > 0 and item.name .. "=" .. shown or shown) or nil
  end
  return table.concat(words, shape.each and ", " or " ")
end

local function show_message(tree, node)
  local first = node.items[1]
  local shape = first and first.kind == "integer" and MESSAGES[first.value:tonumber()]
  if not shape then error("its type is unknown", 0) end
  tree:add(type_field, first.range, shape.name)
  return shape.name .. " " .. show_items(tree, shape, node, 1), shape.name
end

function show(tree, shape, node)
  if node.kind == "nil" then
    tree:add(node.range, shape.name .. ": none")
    return nil
  end
  if shape.single then shape = node.items and shape.array or shape.single end
  if shape.field then return show_scalar(tree, shape, node) end
  if not node.items then error(shape.name .. " is not an array", 0) end
  local branch = tree:add(node.range, shape.name)
  local line = shape.is_message and show_message(branch, node) or show_items(branch, shape, node, 0)
  branch:append_text(": " .. line)
  return "(" .. line .. ")"
end

-- Other people's payloads are left alone. Ours is an array that begins with a known type number.
local function is_ours(data)
  if data:len() < 2 then return false end
  local first = data:range(0, 1):uint()
  return first > 0x90 and first < 0xa0 and MESSAGES[data:range(1, 1):uint()] ~= nil
end

local function dissect(data, tree)
  local branch = tree:add(spreadbook, data)
  local is_read, line, name = pcall(function() return show_message(branch, (read(data, 0))) end)
  if not is_read then
    branch:add_proto_expert_info(unreadable, "Unreadable message: " .. tostring(line))
    return "unreadable"
  end
  branch:append_text(", " .. line)
  return name
end

local carriers = {Field.new("moldudp64.msgdata"), Field.new("soupbintcp.message")}

function spreadbook.dissector(_, packet, tree)
  local names = {}
  for _, carrier in ipairs(carriers) do
    for _, found in ipairs({carrier()}) do
      if found.len > 0 and is_ours(found.range) then
        names[#names + 1] = dissect(found.range, tree)
      end
    end
  end
  if #names > 0 then packet.cols.info:append(" [" .. table.concat(names, ", ") .. "]") end
end

register_postdissector(spreadbook)
