# Runs exported functions for the tests. Each line of input is a file, its function, and arguments.
# Each line of output is a kind of answer and its content, separated by tabs.
using Logging

# The package of this name comes from Julia's own registry. This stand-in asks the tests for values.
module SpecialFunctions
function ask(name, arguments...)
    println(join(("ask", name, arguments...), '\t'))
    flush(stdout)
    return parse(Float64, readline())
end
for name in (:erf, :erfc, :erfi, :erfcx, :dawson, :gamma, :expinti)
    @eval export $name
    @eval $name(x::Real) = ask($(string(name)), x)
end
for name in (:besseli, :besselj, :besselk, :bessely, :gamma, :expint)
    @eval export $name
    @eval $name(a::Real, x::Real) = ask($(string(name)), a, x)
end
export gamma_inc
gamma_inc(a::Real, x::Real) = (ask("gammainc", a, x), ask("gammaincc", a, x))
end

const loaded = Dict{String,Module}()

function load(path)
    scope = Module()
    source = replace(read(path, String), "using SpecialFunctions" => "using Main.SpecialFunctions")
    include_string(scope, source)
    return scope
end

for line in eachline(stdin)
    path, name, arguments... = split(line, '\t')
    log = IOBuffer()
    try
        scope = get!(() -> load(path), loaded, path)
        value = with_logger(SimpleLogger(log)) do
            Core.eval(scope, Expr(:call, Symbol(name), parse.(Float64, arguments)...))
        end
        warning = escape_string(String(take!(log)))
        entries = value isa Matrix ? permutedims(value) : value
        println(join((value isa Array ? "array" : "number", warning, Float64.(entries)...), '\t'))
    catch error
        println("error\t", repr(sprint(showerror, error)))
    end
    flush(stdout)
end
