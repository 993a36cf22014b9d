# Completion of spindrift for fish. The command itself says what may come next.

function __spindrift_complete
    set -l words (commandline --tokenize --cut-at-cursor --current-process)
    set -l typed (commandline --cut-at-cursor --current-token)
    set -l plain (string unescape -- "$typed")
    set -l program (string replace --regex -- '^~/' "$HOME/" $words[1])
    command --query $program; or return
    set -l lines ($program --complete $words[2..] "$plain" 2>/dev/null)
    set -l mode (string split --max 1 -- \t $lines[1])
    string join -- \n $lines[2..]

    set -l path (string sub --start (math 1 + (string length -- "$mode[2]")) -- "$typed")
    switch "$mode[1]"
        case files
            string join -- \n "$mode[2]"(__fish_complete_path "$path")
        case folders
            string join -- \n "$mode[2]"(__fish_complete_directories "$path" '')
    end
end

complete --command spindrift --no-files --arguments '(__spindrift_complete)'
