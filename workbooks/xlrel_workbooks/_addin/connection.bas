Attribute VB_Name = "xlrel_python"
' Written by xlrel, and replaced whenever it registers its functions.
' Starts Python through xlwings' DLL. Nothing but this file's own settings has a say in it.
Option Explicit
Option Private Module

#If Win64 Then
    Private Const DLL As String = "xlwings64-$version.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-$version.dll" (ByRef server As Variant, ByVal start As String, ByVal mode As Long) As Long
#Else
    Private Const DLL As String = "xlwings32-$version.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-$version.dll" (ByRef server As Variant, ByVal start As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibrary Lib "kernel32" Alias "LoadLibraryA" (ByVal path As String) As LongPtr

Private Const ADDIN As String = "$addin"
Private Const IS_ADDIN As Boolean = $is_addin

' A start can take seconds to fail, and a workbook has hundreds of cells.
Private Const SECONDS_TO_RETRY As Double = 60

Private borrowed As Boolean
Private lastFailure As String, failedAt As Double

' This file's own Python, or the add-in's where a workbook names one that this machine lacks.
Public Function XlrelPython() As Object
    Dim found As Variant
    If Not borrowed Then
        found = XlrelTry()
        If found(1) <> "" Then borrowed = XlrelCanBorrow()
    End If
    If borrowed Then found = Application.Run("'" & ADDIN & "'!XlrelTry")
    If found(1) = "" Then
        Set XlrelPython = found(0)
    ElseIf IS_ADDIN Or borrowed Then
        Err.Raise 1000, "xlrel", found(1)
    Else
        Err.Raise 1000, "xlrel", "Or run xlrel install, or xlrel register on this file. " & found(1)
    End If
End Function

' The server, and why there is none. Application.Run would not pass a raised error on.
Public Function XlrelTry() As Variant
    If lastFailure <> "" And Abs(Timer - failedAt) < SECONDS_TO_RETRY Then
        XlrelTry = Array(Empty, lastFailure)
        Exit Function
    End If
    On Error GoTo failed
    XlrelTry = Array(XlrelOwnPython(), "")
    lastFailure = ""
    Exit Function
failed:
    lastFailure = Err.Description
    failedAt = Timer
    XlrelTry = Array(Empty, lastFailure)
End Function

Public Sub XlrelTryAgain()
    lastFailure = ""
End Sub

Private Function XlrelOwnPython() As Object
    Dim python As String, server As Variant
    python = XlrelSetting("$interpreter")
    If Not XlrelLoads(XlrelSetting("$dll_folder")) Then
        If Not XlrelLoads(XlrelFolder(python)) Then
            If Not XlrelLoads(XlrelFolder(XlrelFolder(python))) Then
                Err.Raise 1000, "xlrel", "There is no " & DLL & " for " & python
            End If
        End If
    End If
    ' The DLL keeps one Python for each command. -P keeps the current folder out of its imports.
    If XLPyDLLActivateAuto(server, """" & python & """ -P -c ""$serve""", 1) <> 0 Then
        Err.Raise 1000, "xlrel", python & " did not start. " & server
    End If
    Set XlrelOwnPython = server
End Function

Private Function XlrelCanBorrow() As Boolean
    If IS_ADDIN Then Exit Function
    On Error Resume Next
    XlrelCanBorrow = Application.Workbooks(ADDIN).IsAddin
End Function

' Without a folder, Windows would also look in the current one, which may be a workbook's.
Private Function XlrelLoads(ByVal folder As String) As Boolean
    If folder <> "" Then XlrelLoads = (LoadLibrary(folder & "\" & DLL) <> 0)
End Function

Private Function XlrelFolder(ByVal path As String) As String
    path = Replace(path, "/", "\")
    If InStr(path, "\") > 0 Then XlrelFolder = Left$(path, InStrRev(path, "\") - 1)
End Function

Private Function XlrelSetting(ByVal key As String) As String
    Dim sheet As Object, r As Long
    Set sheet = ThisWorkbook.Worksheets("$settings")
    r = 1
    Do While sheet.Cells(r, 1).Value2 <> ""
        If UCase$(sheet.Cells(r, 1).Value2) = UCase$(key) Then
            XlrelSetting = XlrelExpanded(CStr(sheet.Cells(r, 2).Value2))
            Exit Function
        End If
        r = r + 1
    Loop
End Function

Private Function XlrelExpanded(ByVal setting As String) As String
    Dim pieces As Variant, i As Long
    XlrelExpanded = setting
    pieces = Split(setting, "%")
    For i = 1 To UBound(pieces) - 1 Step 2
        If pieces(i) <> "" Then
            If Environ$(pieces(i)) <> "" Then
                XlrelExpanded = Replace(XlrelExpanded, "%" & pieces(i) & "%", Environ$(pieces(i)))
            End If
        End If
    Next i
End Function
