# peatvox_gpu_codes(RESULT KNOWN OLDEST) lists every GPU generation from OLDEST on that nvcc knows, by what it printed for
# --list-gpu-code. CUDA 11.7 lacks the last two. The newest also gets PTX, which the driver compiles for any later GPU.
function(peatvox_gpu_codes result known oldest)
  set(codes)
  foreach(code 70 75 80 86 89 90)
    if(code GREATER_EQUAL oldest AND known MATCHES sm_${code})
      list(APPEND codes ${code}-real)
    endif()
  endforeach()
  string(REGEX REPLACE "-real$" "" codes "${codes}")
  set(${result} ${codes} PARENT_SCOPE)
endfunction()

# peatvox_own_gpu_codes(RESULT KNOWN OLDEST OWN ONLY_OWN) lists the GPUs of this computer, by what nvidia-smi printed for
# compute_cap, after PTX for the oldest. With ONLY_OWN that PTX is there only for a GPU that nvcc does not know, and
# without any GPU the result is unset.
function(peatvox_own_gpu_codes result known oldest own only_own)
  set(codes)
  if(NOT only_own)
    set(codes ${oldest})
  endif()
  string(REGEX MATCHALL "(^|\n)[0-9]+[.][0-9]" capabilities "${own}")
  foreach(capability ${capabilities})
    string(REGEX REPLACE "[^0-9]" "" code "${capability}")
    if(code GREATER oldest AND known MATCHES sm_${code})
      list(APPEND codes ${code}-real)
    elseif(code GREATER_EQUAL oldest)
      list(APPEND codes ${oldest})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES codes)
  set(${result} ${codes} PARENT_SCOPE)
endfunction()
