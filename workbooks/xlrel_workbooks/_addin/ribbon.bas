Attribute VB_Name = "xlrel_ribbon"
' Written by xlrel. The ribbon asks for files here, and Python does the work.
' No function depends on this module, and none of it runs until a button is pressed.
Option Explicit
Option Private Module

Private Const BUTTONS As String = "$module"
Private Const FOLDER_PICKER As Long = 4
Private Const AS_PDF As Long = 0

Public Sub XlrelPressed(ByVal control As Object)
    Dim subject As Variant, target As Variant, copy As String
    On Error GoTo failed
    subject = control.Tag
    target = ""
    If Left$(control.ID, 4) = "book" And ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first.", vbInformation, "xlrel"
        Exit Sub
    End If
    Select Case Split(control.ID, "_")(0)
        Case "new"
            target = Application.GetSaveAsFilename(subject, "Workbook (*.xlsx), *.xlsx")
        Case "bookLoad", "bookFolder"
            subject = XlrelSource(control.ID = "bookFolder")
            If VarType(subject) = vbBoolean Then Exit Sub
            target = Application.GetSaveAsFilename("with new data", "Workbook (*" & XlrelSuffix() & "), *" & XlrelSuffix())
        Case "bookExport"
            target = Application.GetSaveAsFilename("report", "PDF (*.pdf), *.pdf, Values (*.xlsx), *.xlsx")
        Case "bookWhatIf"
            target = Application.GetSaveAsFilename("what-if", "Workbook (*.xlsx), *.xlsx")
        Case "bookExplain"
            subject = ActiveCell.Worksheet.Name & "!" & ActiveCell.Address(False, False)
    End Select
    If VarType(target) = vbBoolean Then Exit Sub
    XlrelTryAgain
    If Left$(control.ID, 4) = "book" Then
        copy = XlrelPython.CallUDF(BUTTONS, "scratch_path", Array(XlrelSuffix()))
        ActiveWorkbook.SaveCopyAs copy
    End If
    XlrelPython.CallUDF BUTTONS, "press", Array(control.ID, subject, target, copy, ThisWorkbook.FullName)
    XlrelShow XlrelAwaited(), CStr(target)
    XlrelPython.CallUDF BUTTONS, "tidy", Array(copy)
    Exit Sub
failed:
    MsgBox "That did not work; run xlrel doctor. " & Err.Description, vbExclamation, "xlrel"
    XlrelStatus False
End Sub

Private Function XlrelSource(ByVal isFolder As Boolean) As Variant
    Dim dialog As Object
    If Not isFolder Then
        XlrelSource = Application.GetOpenFilename("Data (*.*), *.*", , "The data to load")
        Exit Function
    End If
    XlrelSource = False
    Set dialog = Application.FileDialog(FOLDER_PICKER)
    If dialog.Show <> 0 Then XlrelSource = dialog.SelectedItems(1)
End Function

' Python answers every moment with its progress, and at last with a workbook and a message.
Private Function XlrelAwaited() As Variant
    Dim answer As Variant
    Do
        answer = XlrelPython.CallUDF(BUTTONS, "outcome", Array(0.25))
        If IsArray(answer) Then Exit Do
        XlrelStatus answer
    Loop
    XlrelStatus False
    XlrelAwaited = answer
End Function

Private Sub XlrelShow(ByVal answer As Variant, ByVal target As String)
    Dim book As Object
    If answer(LBound(answer)) <> "" Then
        Set book = Application.Workbooks.Open(answer(LBound(answer)))
        If LCase$(Right$(target, 4)) = ".pdf" Then
            book.ExportAsFixedFormat AS_PDF, target
            book.Close False
        End If
    End If
    If answer(UBound(answer)) <> "" Then MsgBox answer(UBound(answer)), vbInformation, "xlrel"
End Sub

Private Function XlrelSuffix() As String
    XlrelSuffix = ".xlsx"
    If InStr(ActiveWorkbook.Name, ".") > 0 Then
        XlrelSuffix = Mid$(ActiveWorkbook.Name, InStrRev(ActiveWorkbook.Name, "."))
    End If
End Function
