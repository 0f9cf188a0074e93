# The stock microprogram of the shared-memory controller. docs/microcode.md describes the language.
#
# A line is one microinstruction, and all of its operations happen in the same cycle. A command starts on engine A of
# the core's node, and a message on engine B of the node that it is sent to. Where the word is local, engine A jumps
# into the message's routine. What a routine leaves unanswered at its end gets an error.

# ---- Reads and writes, of one word or a burst

command read 0 read
    lookup
    translate, if unmapped end
    if not remote goto read_here
    call read count
relay:
    reply answer, step, if more goto relay else end

message read
    count = in
read_here:
    load, address = address + 4
read_next:
    reply word, step, load, address = address + 4, if more goto read_next else end

command write 0 write
    lookup
    translate, if unmapped end
    if not remote goto write_here
    until not frozen
write_next:
    post write in, take, step, if more goto write_next else end

message write
write_here:
    store in, take, address = address + 4, if not last goto write_here
    reply 0, end

# ---- Locks. A waiter is polled at the lock's home, and hears only of success.

command read 1 lock
    lookup
    translate, if unmapped end
    if not remote goto lock_here
    call lock 0
    reply answer, end

message lock
lock_here:
    ll
    test word
    if not zero retry lock_here
    sc 1
    if lost retry lock_here
    reply 0, end

# A write that comes after all earlier ones of this core. It unlocks with 0, and signals with any other value.
command write 1 release
    lookup
    translate, if unmapped end
    until drained
    if not remote goto write_here
    until not frozen
    post write in, take, end

# ---- Waiting until a word has reached the operand, for consumers and barriers

command read 2 await
    lookup
    translate, if unmapped end
    if not remote goto await_here
    call await operand
    reply answer, end

message await
    operand = in
await_here:
    load
    test word - operand
    if below retry await_here
    reply word, end

command write 2 set_operand
    operand = in, take, end

# ---- The fence, which also reports posted writes that failed

command read 3 fence
    until drained
    forgive, if write_failed goto report
    reply 0, end
report:
    fail, reply 0, end

# ---- The boundary, which moves in three steps

command read 4 get_boundary
    reply boundary, end

command write 4 set_boundary
    advance
announce_next:                                  # 1. Announce the move to every other node.
    if not remote goto announced
    ask announce 0, advance, goto announce_next
announced:                                      # 2. When all have acknowledged it, write the register.
    until acknowledged
    boundary = in, take, advance
tell_next:                                      # 3. Tell them that it is done.
    if not remote goto told
    ask moved 0, advance, goto tell_next
told:
    until acknowledged
    end

# A node posts no new write while a boundary moves, and acknowledges once its earlier ones have arrived.
message announce
    if retried goto settle
    freeze
settle:
    if not drained retry settle
    reply 0, end

message moved
    thaw, reply 0, end

# ---- The base, for the start of a program

command read 5 get_base
    reply base, end

command write 5 set_base
    base = in
    boundary = in, take, end
